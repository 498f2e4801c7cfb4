// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/carrier.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t fft_size = 8 * hop_bits;
constexpr carrier no_carrier{ 0, 0, 0, INFINITY, 1 };

//! The length of a description of the amplitudes: the pulses, then what is left.
double cost(const carrier& model)
{
    const auto entropy = [](double p) { return p > 0 ? -p * std::log(p) : 0; };
    const double left =
        model.variance + 0.1 * std::norm(model.offset) + 1e-3 * std::norm(model.gain);
    // Where other users happen to cancel the mean, half a turn more fits just as well.
    const double haste = 0.25 * std::abs(model.turn) / M_PI;
    return entropy(model.density) + entropy(1 - model.density) + std::log(left) + haste;
}

} // namespace

carrier_finder::carrier_finder()
    : d_fft(fft_size, fft::direction::forward), d_padded(fft_size), d_spectrum(fft_size)
{
}

carrier carrier_finder::find(const gr_complex* amplitudes)
{
    // The mean has a line at the carrier, but so has every other user's. The square has
    // one of its own at twice the carrier, which leaves two turns to choose from.
    derotate(amplitudes, 0);
    float largest = 1e-30f;
    for (const auto amplitude : d_still) {
        largest = std::max(largest, std::abs(amplitude));
    }
    std::copy(d_still.begin(), d_still.end(), d_padded.begin());
    const double line = strongest_line();
    for (size_t bit = 0; bit < hop_bits; bit++) {
        const gr_complex varying = (d_still[bit] - d_mean) / largest;
        d_padded[bit] = varying * varying;
    }
    const double half = strongest_line() / 2;

    carrier best = no_carrier;
    for (const double turn : { line, half, half - std::copysign(M_PI, half) }) {
        derotate(amplitudes, turn);
        for (const auto& model : { fit_keyed(turn), fit_steady(turn) }) {
            best = cost(model) < cost(best) ? model : best;
        }
    }
    return best;
}

double carrier_finder::strongest_line()
{
    d_fft.execute(d_padded.data(), d_spectrum.data());
    const auto top =
        std::max_element(d_spectrum.begin(), d_spectrum.end(), [](auto a, auto b) {
            return std::norm(a) < std::norm(b);
        });
    return std::remainder(2 * M_PI * (top - d_spectrum.begin()) / fft_size, 2 * M_PI);
}

void carrier_finder::derotate(const gr_complex* amplitudes, double turn)
{
    for (size_t bit = 0; bit < hop_bits; bit++) {
        d_still[bit] = amplitudes[bit] * std::polar<float>(1, -turn * bit);
    }
    d_mean =
        std::accumulate(d_still.begin(), d_still.end(), gr_complex()) / float(hop_bits);
}

//! Two clusters along the axis on which the amplitudes vary most.
carrier carrier_finder::fit_keyed(double turn) const
{
    gr_complex squares;
    for (const auto amplitude : d_still) {
        squares += (amplitude - d_mean) * (amplitude - d_mean);
    }
    const gr_complex axis = std::polar(1.0f, -std::arg(squares) / 2);
    const auto along = [axis](gr_complex amplitude) { return (amplitude * axis).real(); };
    const auto [low, high] =
        std::minmax_element(d_still.begin(), d_still.end(), [&](auto a, auto b) {
            return along(a) < along(b);
        });

    std::array<gr_complex, 2> centres{ *low, *high };
    std::array<float, 2> counts{};
    float variance = 0;
    for (int round = 0; round < 8; round++) {
        const float threshold = along(centres[0] + centres[1]) / 2;
        std::array<gr_complex, 2> sums{};
        counts = {};
        variance = 0;
        for (const auto amplitude : d_still) {
            const bool side = along(amplitude) > threshold;
            sums[side] += amplitude;
            counts[side]++;
            variance += std::norm(amplitude - centres[side]) / hop_bits;
        }
        if (counts[0] == 0 || counts[1] == 0) {
            return no_carrier;
        }
        centres = { sums[0] / counts[0], sums[1] / counts[1] };
    }
    const bool on = std::norm(centres[1]) > std::norm(centres[0]);
    return {
        turn, centres[on] - centres[!on], centres[!on], variance, counts[on] / hop_bits
    };
}

//! A pulse in every bit.
carrier carrier_finder::fit_steady(double turn) const
{
    carrier model{ turn, d_mean, 0, 0, 1 };
    for (const auto amplitude : d_still) {
        model.variance += std::norm(amplitude - d_mean) / hop_bits;
    }
    return model.distinct() ? model : no_carrier;
}

} // namespace gr::dcma::kernels::joint
