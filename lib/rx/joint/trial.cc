// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/trial.h"

#include "core/limits.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// The shadows of a user that were measured at DSBP 100 have a contrast of up to 1.5.
constexpr float least_contrast = 2.5f;

// ω times the pulse's RMS duration: offset × swing of 0.3, and a step that costs 0.05 dB.
constexpr double widest_carrier = 0.66, carrier_step = 0.22;

using antenna_gains = std::array<gr_complex, max_antennas>;

//! The principal component of the antennas' symbols, whose means are others' too.
antenna_gains principal_gains(const gr_complex* symbols, const residual& air)
{
    const size_t antennas = air.shape().antennas, count = air.shape().symbols();
    std::complex<double> covariance[max_antennas][max_antennas], mean[max_antennas];
    size_t strongest = 0;
    for (size_t a = 0; a < antennas; a++) {
        for (size_t n = 0; n < count; n++) {
            mean[a] += symbols[a * count + n];
            for (size_t b = 0; b <= a; b++) {
                covariance[a][b] +=
                    symbols[a * count + n] * std::conj(symbols[b * count + n]);
            }
        }
        for (size_t b = 0; b <= a; b++) {
            covariance[a][b] -= 0.99 * mean[a] * std::conj(mean[b]) / double(count);
            covariance[b][a] = std::conj(covariance[a][b]);
        }
        const auto power = [&](size_t i) {
            return air.weight(i) * covariance[i][i].real();
        };
        strongest = power(a) > power(strongest) ? a : strongest;
    }
    antenna_gains gains{};
    gains[strongest] = 1;
    constexpr int power_iterations = 8;
    for (int round = 0; round < power_iterations; round++) {
        std::complex<double> next[max_antennas];
        double norm = 1e-300;
        for (size_t a = 0; a < antennas; a++) {
            for (size_t b = 0; b < antennas; b++) {
                next[a] +=
                    covariance[a][b] * std::complex<double>(air.weight(b) * gains[b]);
            }
            norm += air.weight(a) * std::norm(next[a]);
        }
        for (size_t a = 0; a < antennas; a++) {
            gains[a] = next[a] / std::sqrt(norm);
        }
    }
    return gains;
}

//! Symbols at the window's ends count for nothing, and loud ones for less.
float symbol_weight(const track& one, const residual& air, size_t n)
{
    const layout& shape = air.shape();
    const float loud = 2 * air.noise() / one.pulses().energy(air),
                variance = one.symbols().variance(n);
    const bool inside = n >= shape.edge && n + shape.edge < shape.symbols();
    return !inside ? 0 : variance > loud ? loud / variance : 1;
}

//! Copies the track's weighted symbols, and returns their power.
float collect(const track& one, const residual& air, gr_complex* out)
{
    const size_t count = air.shape().symbols();
    float sum = 0;
    for (size_t n = 0; n < count; n++) {
        out[n] = symbol_weight(one, air, n) * one.symbols().observed(n);
        sum += std::norm(out[n]);
    }
    return sum / count;
}

} // namespace

verdict try_candidate(track& newcomer,
                      const candidate& found,
                      const residual& air,
                      const doppler_spectrum& doppler,
                      const crowd& others,
                      workspace& scratch)
{
    const layout& shape = air.shape();
    const size_t count = shape.symbols();
    gr_complex* symbols = scratch.symbols.data();

    antenna_gains gains;
    gains.fill(1);
    newcomer.begin(gains.data(), found.where, 0, air, scratch);
    if (shape.antennas > 1) {
        for (size_t i = 0; i < shape.antennas * count; i++) {
            const float weight = symbol_weight(newcomer, air, i % count);
            newcomer.pulses().correlate(
                air, i / count, i % count, weight, symbols[i] = 0);
        }
        gains = principal_gains(symbols, air);
        newcomer.begin(gains.data(), found.where, 0, air, scratch);
    }

    // What the search saw may have been the shadow of a user who is cancelled by now.
    float noise = 0, best_power = collect(newcomer, air, symbols);
    for (size_t n = 0; n < count; n++) {
        noise += std::pow(symbol_weight(newcomer, air, n), 2.0f) *
                 newcomer.symbols().variance(n) / count;
    }
    if (!(best_power - std::min(noise, found.floor) > found.power / 3)) {
        return verdict::absent;
    }
    const double frequency = scratch.carrier.frequency(
        symbols, doppler.spectrum(), doppler.whitening(), found.power);

    // Carriers that are whole cycles a symbol apart differ only inside the pulse.
    const double cycle = 2 * M_PI / found.where.period,
                 nearest = frequency / found.where.period;
    const double duration = newcomer.code().duration();
    const double stride =
        cycle * std::max(std::floor(carrier_step / duration / cycle), 1.0);
    const int steps = (widest_carrier / duration + std::abs(nearest)) / stride;
    double best = nearest;
    best_power = 0;
    for (int step = -steps; step <= steps && steps > 0; step++) {
        const double carrier = nearest + step * stride;
        if (step == 0 || std::abs(carrier) * duration <= widest_carrier) {
            newcomer.begin(gains.data(), found.where, carrier, air, scratch);
            if (const float power = collect(newcomer, air, symbols); power > best_power) {
                best_power = power;
                best = carrier;
            }
        }
    }
    newcomer.begin(gains.data(), found.where, best, air, scratch);
    collect(newcomer, air, symbols);

    auto clusters = scratch.carrier.fit_moments(symbols, frequency);
    const auto ring = scratch.carrier.fit_envelope(symbols, frequency, air.noise());
    if (!clusters) {
        return verdict::absent;
    }
    // An error of timing or carrier shrinks the moment more than the search's power.
    clusters->gain *=
        std::sqrt(std::max(2 * found.power / std::norm(clusters->gain), 1.0f));
    const float steady_power = std::max(
        others.steady_power,
        doppler.spectrum()[std::lround((frequency / (2 * M_PI) + 1) * count) % count] /
            count);
    newcomer.symbols().start(*clusters, steady_power);
    if (ring) {
        newcomer.symbols().try_start(*ring, steady_power);
    }
    const bool mature = newcomer.mature(
        air, { others.tracks, steady_power }, found.contrast > least_contrast, scratch);
    return mature ? verdict::passed : verdict::failed;
}

} // namespace gr::dcma::kernels::joint
