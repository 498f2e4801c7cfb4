// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/symbol_reader.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// A symbol is measured again when its surroundings have changed by this share of the
// noise: soon if it is in doubt, and otherwise only to learn from a cleaner value.
constexpr float change_if_doubtful = 0.01f, change_if_sure = 0.7f, least_doubt = 1e-6f;

// Of a mark's energy: changes that lie under the errors of any template.
constexpr float least_change = 1e-5f;

// What the front end lets through of the worst burst.
constexpr float least_passed = 1e-4f;

//! A slot's surroundings, read at the middle of a user's pulse in it.
struct between_slots {
    size_t later;
    float share;

    template <typename T>
    T operator()(const T* values, size_t n) const
    {
        return (1 - share) * values[n + later] + share * values[n + later + 1];
    }
};

//! Lists the indices of the flags that are set, in their place. Returns how many.
size_t compact(std::vector<int32_t>& flags, size_t first = 0)
{
    size_t count = 0;
    for (; first < flags.size(); first += segment_symbols) {
        int32_t any = 0;
        for (size_t n = first; n < first + segment_symbols; n++) {
            any |= flags[n];
        }
        for (size_t n = first; any && n < first + segment_symbols; n++) {
            const int32_t set = flags[n];
            flags[count] = n;
            count += set;
        }
    }
    return count;
}

} // namespace

symbol_reader::symbol_reader(size_t symbols)
    : d_changes(symbols),
      d_power(symbols),
      d_passed(symbols, 1),
      d_due(symbols),
      d_found(symbols)
{
}

void symbol_reader::forget() { std::fill(d_power.begin(), d_power.end(), INFINITY); }

void symbol_reader::slide(const layout& shape, size_t count)
{
    std::copy(d_changes.begin() + count, d_changes.end(), d_changes.begin());
    std::copy(d_passed.begin() + count, d_passed.end(), d_passed.begin());
    // The last symbols were measured among pulses that the window did not yet hold.
    std::fill(
        std::copy(d_power.begin() + count, d_power.end() - shape.edge, d_power.begin()),
        d_power.end(),
        INFINITY);
}

DCMA_VECTORISE bool symbol_reader::measure(const residual& air,
                                           const replica& pulses,
                                           symbol_estimator& symbols,
                                           bool thorough)
{
    const layout& shape = air.shape();
    const double lag =
        (pulses.where().position(shape.hop) - shape.slot_start(shape.hop)) / shape.period;
    const size_t later = lag >= 0.5, size = d_due.size();
    const between_slots at{ later, float(std::clamp(lag + 0.5 - later, 0.0, 1.0)) };
    const float* powers = air.surroundings().power.data();
    const double* changes = air.surroundings().changes.data();

    const float *marks = symbols.marks(), *old_powers = d_power.data();
    const double* old_changes = d_changes.data();
    const float if_sure = thorough ? change_if_doubtful : change_if_sure;
    int32_t* due = d_due.data();
#pragma omp simd
    for (size_t n = 0; n < size; n++) {
        const float power = at(powers, n), change = at(changes, n) - old_changes[n];
        const float limit =
            marks[n] * (1 - marks[n]) < least_doubt ? if_sure : change_if_doubtful;
        // The changes are booked at a pulse's middle, but its far ends show in the power.
        due[n] =
            (change > limit * power) | (old_powers[n] > (1 + change_if_sure) * power);
    }

    const size_t count = compact(d_due);
    const float inverse_energy = 1 / pulses.energy(air), level = symbols.level();
    gr_complex* found = d_found.data();
    std::fill_n(found, count, 0);
    for (size_t a = 0; a < shape.antennas; a++) {
        const float weight = air.weight(a) * inverse_energy;
        for (size_t i = 0; i < count; i++) {
            pulses.correlate(air, a, due[i], weight, found[i]);
        }
    }
    const float* passed = air.surroundings().passed.data();
    const auto subtracted = pulses.subtracted();
    for (size_t i = 0; i < count; i++) {
        const size_t n = due[i];
        d_changes[n] = at(changes, n);
        d_power[n] = at(powers, n);
        d_passed[n] = std::max(at(passed, n), least_passed);
        gr_complex z = subtracted[n] + found[i];
        float variance = d_power[n] * inverse_energy;
        if (d_passed[n] < 0.999f) {
            // The front end turned the pulse down with a burst, by a share that is rough.
            const float gain = 1 / d_passed[n], doubt = level * (gain - 1) / 2;
            z *= gain;
            variance = gain * gain * variance + doubt * doubt;
        }
        symbols.observe(n, z, variance);
    }
    return count > 0;
}

DCMA_VECTORISE bool symbol_reader::stage(const residual& air,
                                         const symbol_estimator& symbols,
                                         replica& pulses,
                                         float negligible,
                                         size_t first)
{
    const float limit = negligible / pulses.energy(air);
    const float least = least_change * symbols.level() * symbols.level();
    const float *power = &air.surroundings().power[1], *passed = d_passed.data();
    const auto subtracted = pulses.subtracted();
    const auto amplitudes = symbols.amplitudes();
    const size_t size = d_due.size();
    int32_t* due = d_due.data();
#pragma omp simd
    for (size_t n = first; n < size; n++) {
        const float x = passed[n] * amplitudes.real[n] - subtracted.real[n];
        const float y = passed[n] * amplitudes.imag[n] - subtracted.imag[n];
        due[n] = x * x + y * y > limit * power[n] + least;
    }
    const size_t count = compact(d_due, first);
    for (size_t i = 0; i < count; i++) {
        const size_t n = due[i];
        pulses.stage(n, passed[n] * amplitudes.real[n], passed[n] * amplitudes.imag[n]);
    }
    return count > 0;
}

} // namespace gr::dcma::kernels::joint
