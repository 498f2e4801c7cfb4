// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/residual.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// Under this β the term changes the noise by a quarter of a decibel, and is dropped. At 1
// it would grow without bound.
constexpr float least_beta = 0.03f, most_beta = 0.8f;

// Noise alone has a mean this strong once in 20,000 stripes.
constexpr double clear_dc = 10;

// Of the usual noise. Digital silence would otherwise outweigh all the other slots.
constexpr float quietest = 0.01f;

// An antenna 160 dB under the strongest is dead.
constexpr double dead = 1e-16;

DCMA_VECTORISE void
feed_back(float* samples, float* term, size_t count, float share, float feedback)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float change = feedback * samples[i] - share * term[i];
        term[i] += change;
        samples[i] += change;
    }
}

template <typename Iterator, typename T>
void shift_left(Iterator first, size_t size, size_t count, const T& filler)
{
    std::fill(std::copy(first + count, first + size, first), first + size, filler);
}

} // namespace

residual::residual(const layout& shape)
    : d_shape(shape),
      d_slots_per_sample(1.0 / shape.period),
      d_samples(2 * shape.antennas * shape.size()),
      d_onsager(d_samples.size()),
      d_slots(shape.symbols()),
      d_stripes(stripes()),
      d_moments(shape.symbols() * shape.antennas),
      d_surroundings{ std::vector<float>(shape.symbols() + 2),
                      std::vector<float>(shape.symbols() + 2),
                      std::vector<double>(shape.symbols() + 2) },
      d_weights(shape.antennas, 1),
      d_sorted(shape.symbols())
{
}

bool residual::holds_onsager() const
{
    return std::any_of(
        d_slots.begin(), d_slots.end(), [](auto& slot) { return slot.holds_onsager; });
}

void residual::slide()
{
    const size_t hop = d_shape.hop, size = d_shape.size(), gone = hop * d_shape.period;
    const bool onsager = holds_onsager();
    for (size_t first = 0; first < d_samples.size(); first += size) {
        float* samples = &d_samples[first];
        std::copy(samples + gone, samples + size, samples);
        if (onsager) {
            shift_left(&d_onsager[first], size, gone, 0);
            std::fill_n(&d_onsager[first], d_shape.margin, 0);
        }
    }
    shift_left(d_slots.begin(), d_slots.size(), hop, slot());
    shift_left(d_stripes.begin(), stripes(), stripes() / 2, stripe_state());
    shift_left(d_moments.begin(), d_moments.size(), d_moments.size() / 2, moments());
}

void residual::clear()
{
    std::fill(d_samples.begin(), d_samples.end(), 0);
    std::fill(d_onsager.begin(), d_onsager.end(), 0);
    std::fill(d_slots.begin(), d_slots.end(), slot());
    std::fill(d_stripes.begin(), d_stripes.end(), stripe_state());
    std::fill(d_weights.begin(), d_weights.end(), 1);
}

residual::range residual::stripe_samples(size_t stripe) const
{
    return { stripe == 0 ? 0 : d_shape.slot_start(stripe * stripe_slots),
             stripe + 1 == stripes() ? d_shape.size()
                                     : d_shape.slot_start((stripe + 1) * stripe_slots) };
}

void residual::touch(size_t stripe, range samples, float power)
{
    const int origin = d_shape.margin, base = stripe * stripe_slots,
              top = stripe_slots - 1;
    const auto slot_of = [&](int sample) {
        const int slot = (sample - origin + 0.5) * d_slots_per_sample;
        return std::clamp(slot, 0, int(d_shape.symbols()) - 1) - base;
    };
    const int first = std::max(slot_of(samples.first), 0);
    const int last = std::min(slot_of(samples.end - 1), top);
    d_stripes[stripe].unmeasured |= (~0u << first) & (~0u >> (top - last));
    if (const int middle = slot_of((samples.first + samples.end) / 2);
        middle >= 0 && middle <= top) {
        d_slots[base + middle].changes += power;
    }
}

void residual::renew_onsager(size_t stripe, float share)
{
    for (size_t n = stripe * stripe_slots; n < (stripe + 1) * stripe_slots; n++) {
        auto& slot = d_slots[n];
        const float feedback = std::min(slot.feedback, most_beta * share);
        slot.beta += feedback - share * slot.beta;
        if (const bool wanted = slot.beta > least_beta; wanted || slot.holds_onsager) {
            for (size_t first = d_shape.slot_start(n); first < d_samples.size();
                 first += d_shape.size()) {
                feed_back(&d_samples[first],
                          &d_onsager[first],
                          d_shape.period,
                          wanted ? share : 1,
                          wanted ? feedback : 0);
            }
            slot.holds_onsager = wanted;
            d_stripes[stripe].unmeasured |= 1u << n % stripe_slots;
        }
        slot.feedback = 0;
    }
}

void residual::measure(size_t stripe)
{
    if (d_stripes[stripe].unmeasured) {
        measure_slots(stripe);
        if (remove_dc(stripe)) {
            d_stripes[stripe] = {};
            measure_slots(stripe);
        }
    }
}

void residual::measure_slots(size_t stripe)
{
    for (uint32_t& left = d_stripes[stripe].unmeasured; left; left &= left - 1) {
        const size_t n = stripe * stripe_slots + __builtin_ctz(left);
        for (size_t a = 0; a < d_shape.antennas; a++) {
            sum_up(samples(a) + d_shape.slot_start(n),
                   d_shape.period,
                   d_moments[n * d_shape.antennas + a]);
        }
        d_slots[n].power = weighted_power(n);
    }
}

bool residual::remove_dc(size_t stripe)
{
    bool removed = false;
    for (size_t a = 0; a < d_shape.antennas; a++) {
        // Each slot counts by the inverse of its energy, so that a burst sets no DC.
        std::complex<double> sum;
        double weights = 0;
        for (size_t n = stripe * stripe_slots; n < (stripe + 1) * stripe_slots; n++) {
            const auto [part, energy] = d_moments[n * d_shape.antennas + a];
            const double weight = 1 / (energy + 1e-60);
            sum += weight * std::complex<double>(part);
            weights += weight;
        }
        if (std::norm(sum) > clear_dc * weights) {
            const gr_complex dc(sum / (weights * d_shape.period));
            const auto x = samples(a) + d_shape.slot_start(stripe * stripe_slots);
            for (size_t i = 0; i < stripe_slots * d_shape.period; i++) {
                x.real[i] -= dc.real();
                x.imag[i] -= dc.imag();
            }
            removed = true;
        }
    }
    return removed;
}

float residual::weighted_power(size_t slot) const
{
    float energy = 0, live = 0;
    for (size_t a = 0; a < d_shape.antennas; a++) {
        energy += d_weights[a] * d_moments[slot * d_shape.antennas + a].energy;
        live += d_weights[a] > 0;
    }
    return energy / (live * d_shape.period);
}

void residual::survey()
{
    constexpr double enough = 64; // dimensions
    const int count = d_slots.size();
    const int blur = std::ceil((enough / d_shape.dimensions() - 1) / 2);
    auto& [powers, passed, changes] = d_surroundings;
    const float least = quietest * d_noise;
    for (int n = 0; n < count; n++) {
        float power = d_slots[n].power;
        double changed = d_slots[n].changes;
        if (blur > 0) {
            const int first = std::max(n - blur, 0), end = std::min(n + blur + 1, count);
            power = changed = 0;
            for (int i = first; i < end; i++) {
                power += d_slots[i].power;
                changed += d_slots[i].changes;
            }
            power /= end - first;
            changed /= end - first;
        }
        powers[n + 1] = power + least;
        passed[n + 1] = d_slots[n].passed;
        changes[n + 1] = changed;
    }
    const auto repeat_ends = [count](auto& values) {
        values[0] = values[1];
        values[count + 1] = values[count];
    };
    repeat_ends(powers);
    repeat_ends(passed);
    repeat_ends(changes);
}

void residual::weigh()
{
    // The upper quartile ignores both a burst and the silence around a short stream.
    const auto typical = [this](auto of_slot) {
        size_t count = 0;
        for (size_t n = 0; n < d_slots.size(); n++) {
            d_sorted[count] = of_slot(n);
            count += d_sorted[count] > 0;
        }
        const auto quartile = d_sorted.begin() + count * 3 / 4;
        std::nth_element(d_sorted.begin(), quartile, d_sorted.begin() + count);
        return count > 0 ? *quartile : 0;
    };
    if (d_shape.antennas > 1) {
        for (size_t a = 0; a < d_shape.antennas; a++) {
            d_weights[a] = typical(
                [&](size_t n) { return d_moments[n * d_shape.antennas + a].energy; });
        }
        const float most = *std::max_element(d_weights.begin(), d_weights.end());
        for (float& weight : d_weights) {
            weight = most == 0 ? 1 : weight > dead * most ? most / weight : 0;
        }
        for (size_t n = 0; n < d_slots.size(); n++) {
            d_slots[n].power = weighted_power(n);
        }
    }
    d_noise = typical([this](size_t n) { return d_slots[n].power; });
    survey();
}

} // namespace gr::dcma::kernels::joint
