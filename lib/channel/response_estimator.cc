// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/response_estimator.h"

#include "channel/delay_spread.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr double tiny = std::numeric_limits<float>::min();

// Of each kind in a block. Fewer spaces say too little of the noise.
constexpr size_t least_symbols = 4;

// Noise passes ln(taps) + margin times P on exp(-margin) taps in all, and MAI a little
// more often. A margin of 1.2 was measured to cost a lone path 0.1 dB among six users.
constexpr double noise_margin = 2.5;

// Of the energy. Tracking a tap this faint would gain 0.004 dB.
constexpr double faintest_tap = 1e-3;

// Σ|g|² / P. Below it, the one tap that noise may add costs more than 1 dB.
constexpr double least_significance = 30;

// A new path: noise passes this many times P + R on one tap in 1,000.
constexpr double surprise = 7;

// Blocks that a steady tap is averaged over, and that the noise is.
constexpr double gain_memory = 32, noise_memory = 4;

// Of an antenna's energy, so that noiseless antennas count alike.
constexpr double least_noise = 1e-6;

} // namespace

response_estimator::response_estimator(size_t antennas, size_t fingers)
    : d_fingers(fingers),
      d_taps(antennas * fingers),
      d_antennas(antennas),
      d_weights(d_taps.size()),
      d_scratch(d_taps.size())
{
    reset(0);
}

void response_estimator::reset(size_t antenna)
{
    d_anchor = antenna * d_fingers + d_fingers / 2;
    clear_block();
    use_anchor_alone();
}

void response_estimator::add(const gr_complex* fingers, gr_complex phasor, bool mark)
{
    for (auto& tap : d_taps) {
        const complex value = *fingers++ * std::conj(phasor);
        tap.sum[mark] += value;
        tap.space_power += mark ? 0 : std::norm(value);
    }
    d_symbols[mark]++;
}

double response_estimator::update()
{
    double change = 0;
    if (d_taps.size() > 1 && std::min(d_symbols[0], d_symbols[1]) >= least_symbols) {
        measure();
        if (d_measured) {
            change = track();
        } else {
            for (auto& tap : d_taps) {
                tap.gain = tap.measured;
                tap.error = tap.variance;
            }
        }
        d_measured = true;
        select();
    }
    clear_block();
    return change;
}

//! Turns the block's sums into b, σ², N and R.
void response_estimator::measure()
{
    const double spaces = d_symbols[0], marks = d_symbols[1];
    for (size_t a = 0; a < d_antennas.size(); a++) {
        const auto first = d_taps.begin() + a * d_fingers, last = first + d_fingers;
        double noise = 0, energy = 0;
        std::for_each(first, last, [&](tap& tap) {
            tap.measured = tap.sum[1] / marks - tap.sum[0] / spaces;
            const double scatter =
                (tap.space_power - std::norm(tap.sum[0]) / spaces) / (spaces - 1);
            tap.noise =
                d_measured ? tap.noise + (scatter - tap.noise) / noise_memory : scatter;
            noise += tap.noise / d_fingers;
            energy += std::norm(tap.measured);
        });
        noise = d_antennas[a].noise = std::max({ noise, least_noise * energy, tiny });
        // MAI is stronger on some fingers. Where it seems weaker, that may be chance.
        std::for_each(first, last, [&](tap& tap) {
            tap.variance = std::max(tap.noise, noise) * (1 / marks + 1 / spaces);
        });
    }
}

//! The Kalman filters. Sums over taps are in units of their antenna's noise.
double response_estimator::track()
{
    complex match = 0;
    double energy = 0, used = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        if (const tap& tap = d_taps[i]; tap.used) {
            match += tap.measured * std::conj(tap.gain) / noise_at(i);
            energy += std::norm(tap.gain) / noise_at(i);
            used++;
        }
    }
    const double scale = std::max(std::abs(match) / (energy + tiny), tiny);
    const complex rotation = std::polar(1.0, -std::arg(match));

    double misfit = 0, expected = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        tap& tap = d_taps[i];
        tap.measured *= rotation;
        tap.gain *= scale;
        tap.error = std::max(tap.error * scale * scale, tap.variance / gain_memory);
        if (tap.used) {
            misfit += std::norm(tap.measured - tap.gain) / noise_at(i);
            expected += (tap.error + tap.variance) / noise_at(i);
        }
    }
    // Beyond two standard deviations of chance, the misfit is shared among the paths.
    const double drift =
        std::max(misfit - expected * (1 + 2 / std::sqrt(used)), 0.0) / used;

    double moved = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        tap& tap = d_taps[i];
        const complex innovation = tap.measured - tap.gain;
        const double growth =
            std::max(tap.used * drift * noise_at(i),
                     std::norm(innovation) - surprise * (tap.error + tap.variance));
        moved += growth / noise_at(i);
        const double gain = (tap.error + growth) / (tap.error + growth + tap.variance);
        tap.gain += gain * innovation;
        tap.error = gain * tap.variance;
    }
    return moved / (moved + scale * scale * energy + tiny);
}

//! Drops the taps that are only noise.
void response_estimator::select()
{
    const double clear = std::log(d_taps.size()) + noise_margin;
    double energy = 0, significance = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        tap& tap = d_taps[i];
        const double power = std::norm(tap.gain);
        tap.used = power > clear * tap.error;
        energy += tap.used * power / noise_at(i);
        significance += tap.used * power / tap.error;
    }
    if (significance < least_significance) {
        use_anchor_alone();
        return;
    }
    for (size_t i = 0; i < d_taps.size(); i++) {
        d_taps[i].used &= std::norm(d_taps[i].gain) / noise_at(i) > faintest_tap * energy;
    }
    d_taps[d_anchor].used = true;
    weigh();
}

void response_estimator::weigh()
{
    const auto ratio = [this](size_t i) {
        return d_taps[i].used * std::norm(d_taps[i].gain) / noise_at(i);
    };
    double total = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        total += ratio(i);
    }
    const double scale = std::sqrt(noise_at(d_anchor) / total);
    for (auto& antenna : d_antennas) {
        antenna.share = 0;
    }
    for (size_t i = 0; i < d_taps.size(); i++) {
        d_weights[i] = d_taps[i].gain * (d_taps[i].used * scale / noise_at(i));
        d_antennas[i / d_fingers].share += ratio(i) / total;
    }
}

void response_estimator::use_anchor_alone()
{
    for (size_t i = 0; i < d_taps.size(); i++) {
        d_taps[i].used = i == d_anchor;
        d_taps[i].gain = d_taps[i].used;
        d_antennas[i / d_fingers].noise = 1;
    }
    d_measured = false;
    weigh();
}

void response_estimator::clear_block()
{
    for (auto& tap : d_taps) {
        tap.sum[0] = tap.sum[1] = tap.space_power = 0;
    }
    d_symbols[0] = d_symbols[1] = 0;
}

size_t response_estimator::strongest_antenna() const
{
    const auto weaker = [](const auto& a, const auto& b) { return a.share < b.share; };
    return std::max_element(d_antennas.begin(), d_antennas.end(), weaker) -
           d_antennas.begin();
}

double response_estimator::total_error(size_t antenna) const
{
    double sum = 0;
    for (size_t finger = 0; d_measured && finger < d_fingers; finger++) {
        sum += d_taps[antenna * d_fingers + finger].error;
    }
    return sum;
}

double response_estimator::delay_spread()
{
    double error = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        d_scratch[i] = d_taps[i].gain / std::sqrt(noise_at(i));
        error += d_taps[i].error / noise_at(i) / d_taps.size();
    }
    return d_measured ? kernels::delay_spread(
                            d_scratch.data(), d_antennas.size(), d_fingers, 1, error)
                      : 0;
}

std::vector<std::vector<gr_complex>>
response_estimator::impulse_response(float level, double oversampling) const
{
    complex combined = 0;
    for (size_t i = 0; i < d_taps.size(); i++) {
        combined += d_taps[i].gain * std::conj(complex(d_weights[i]));
    }
    const size_t reach = d_fingers / 2, half = std::ceil(reach * oversampling);
    std::vector response(d_antennas.size(), std::vector<gr_complex>(2 * half + 1));
    for (size_t i = 0; i < d_taps.size(); i++) {
        const complex gain = d_taps[i].gain * (level / std::abs(combined));
        const double delay = half + (double(i % d_fingers) - reach) * oversampling;
        for (size_t n = 0; d_taps[i].used && n <= 2 * half; n++) {
            const double x = M_PI * (n - delay) / oversampling;
            response[i / d_fingers][n] +=
                gr_complex(gain * (x == 0 ? 1 : std::sin(x) / x));
        }
    }
    return response;
}

} // namespace gr::dcma::kernels
