// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/channel_estimator.h"

#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// The newest sounding's least share of the running profile.
constexpr float least_novelty = 1 / 8.0f;

// What noise adds to Δ is known only this well: it is not white, and κ is an estimate.
constexpr float noise_margin = 1.3f;

//! The segment that parts a user's marks into two halves.
size_t middle_segment(const symbol_estimator& symbols, size_t segments)
{
    float total = 0, sum = 0;
    for (size_t j = 0; j < segments; j++) {
        total += symbols[j].marks;
    }
    size_t middle = 0;
    for (; middle + 1 < segments && 2 * sum + symbols[middle].marks < total; middle++) {
        sum += symbols[middle].marks;
    }
    return middle;
}

} // namespace

channel_estimator::channel_estimator(const layout& shape, const signature& code)
    : d_profile(shape.antennas * code.taps()), d_gains(d_profile.size())
{
}

void channel_estimator::start(const gr_complex* gains, size_t antennas)
{
    const size_t taps = d_gains.size() / antennas;
    std::fill(d_gains.begin(), d_gains.end(), 0);
    for (size_t a = 0; a < antennas; a++) {
        d_gains[a * taps + taps / 2] = gains[a];
    }
    d_clock = {};
    d_mismatch = 0;
    d_energy = d_purity = d_focus = 1;
    d_variance = INFINITY;
}

bool channel_estimator::learn(const signature& code,
                              const residual& air,
                              const replica& pulses,
                              const symbol_estimator& symbols,
                              bool afresh,
                              workspace& scratch)
{
    const layout& shape = air.shape();
    const size_t frame = code.frame(), size = shape.antennas * frame,
                 end = shape.segments();
    const size_t middle = afresh ? middle_segment(symbols, end) : end / 2;
    gr_complex* const errors[] = { &scratch.spectra[0], &scratch.spectra[size] };
    const sounding parts[] = {
        sound(code,
              air,
              pulses,
              symbols,
              { afresh ? 0 : middle, middle },
              errors[0],
              scratch),
        sound(code, air, pulses, symbols, { middle, end }, errors[1], scratch)
    };
    const float weight = parts[0].weight + parts[1].weight;
    if (weight == 0) {
        return false;
    }
    if (afresh) {
        d_clock.restart(shape, parts[parts[0].weight == 0].segment);
        d_variance = INFINITY;
    }

    gr_complex* measured = &scratch.spectra[2 * size]; // template + Δ
    std::copy_n(pulses.spectrum(0), size, measured);
    for (const size_t i : { 0, 1 }) {
        if (parts[i].weight > 0) {
            d_clock.correct(shape, parts[i]);
            add_scaled(measured, errors[i], parts[i].weight / weight, size);
        }
    }
    float energy = 0, live = 0;
    for (size_t a = 0; a < shape.antennas; a++, measured += frame) {
        energy += air.weight(a) * correlate(measured, measured, frame).real();
        live += air.weight(a) > 0;
        code.to_taps(
            measured, &scratch.profile[a * code.taps()], scratch.transform.data());
    }

    // Δ is mostly noise, so it shows if there is more of that than the symbols did.
    const float samples = live * sounding_length(code, shape);
    const float seen = (energy - pulses.energy(air)) * shape.oversampling / samples;
    average(scratch.profile.data(), std::max(1 / weight, seen), air);
    const size_t paths =
        scratch.paths.fit(code, air, d_profile.data(), d_variance, d_gains.data());

    const float explained = assess(code, air, pulses, scratch);
    d_uncertainty = (paths * live + 1) * d_variance / explained;
    d_purity = explained / std::max(energy - noise_margin * samples / weight, explained);
    d_energy = explained / pulses.energy(air);
    return d_energy > 0;
}

//! Sets the focus and the mismatch, and returns the paths' energy.
float channel_estimator::assess(const signature& code,
                                const residual& air,
                                const replica& pulses,
                                workspace& scratch)
{
    // The energy is h* G h = h* c, and the overlap with the template is alike.
    const layout& shape = air.shape();
    const size_t taps = code.taps();
    float energy = 0, overlap = 0, strongest = 0;
    for (size_t a = 0; a < shape.antennas; a++) {
        gr_complex* placed = scratch.profile.data();
        code.to_taps(pulses.spectrum(a), placed, scratch.transform.data());
        const gr_complex* gains = &d_gains[a * taps];
        energy += air.weight(a) * correlate(&d_profile[a * taps], gains, taps).real();
        overlap += air.weight(a) * correlate(placed, gains, taps).real();
    }
    for (size_t tap = 0; tap < taps; tap++) {
        float power = 0;
        for (size_t a = 0; a < shape.antennas; a++) {
            power += air.weight(a) * std::norm(d_profile[a * taps + tap]);
        }
        strongest = std::max(strongest, power);
    }
    d_focus = strongest / energy;
    // A delay of δ / bandwidth errs by (πδ)² / 3.
    d_mismatch = 1 - overlap * overlap / (energy * pulses.energy(air)) +
                 std::pow(M_PI * d_clock.error(shape) / shape.oversampling, 2) / 3;
    return energy;
}

// A Kalman filter whose process noise is what the new profile differs by, beyond chance.
void channel_estimator::average(const gr_complex* profile,
                                float variance,
                                const residual& air)
{
    float novelty = 1;
    if (std::isfinite(d_variance)) {
        const size_t taps = d_profile.size() / air.shape().antennas;
        float change = 0;
        for (size_t i = 0; i < d_profile.size(); i++) {
            change += air.weight(i / taps) * std::norm(profile[i] - d_profile[i]);
        }
        const float doubt =
            std::max(d_variance, change / d_profile.size() - noise_margin * variance);
        novelty = std::max(doubt / (doubt + variance), least_novelty);
    }
    for (size_t i = 0; i < d_profile.size(); i++) {
        d_profile[i] = (1 - novelty) * d_profile[i] + novelty * profile[i];
    }
    d_variance = novelty * variance;
}

float channel_estimator::normalise()
{
    const float norm = std::sqrt(d_energy);
    for (size_t i = 0; i < d_gains.size(); i++) {
        d_gains[i] /= norm;
        d_profile[i] /= norm;
    }
    d_variance /= d_energy;
    d_energy = 1;
    return norm;
}

} // namespace gr::dcma::kernels::joint
