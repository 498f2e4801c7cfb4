// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/carrier_loop.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr double frequency_wander = 3e-4; // radians a bit, each bit

} // namespace

carrier_loop::carrier_loop(const std::vector<gr_complex>& amplitudes,
                           const slicer& levels)
{
    // On-off keying leaves a line at the carrier. Try low offsets first, so they win
    // ties.
    const auto is_pulse = [&](gr_complex z) { return std::abs(z) > levels.threshold(); };
    const int steps = 2 * amplitudes.size();
    gr_complex line = 0;
    double frequency = 0;
    for (int trial = 0; trial < 2 * steps; trial++) {
        const double candidate = M_PI / steps * ((trial + 1) / 2) * (trial % 2 ? 1 : -1);
        const gr_complex turn = std::polar(1.0f, static_cast<float>(candidate));
        gr_complex sum = 0;
        for (const auto amplitude : amplitudes) {
            sum = sum * turn + (is_pulse(amplitude) ? amplitude : 0);
        }
        if (std::norm(sum) > 1.02f * std::norm(line)) {
            line = sum;
            frequency = candidate;
        }
    }

    d_phase = std::arg(line) + frequency;
    d_filter = kalman_filter(frequency, 1, 2 * M_PI / steps, frequency_wander);
    for (auto amplitude = amplitudes.rbegin(); amplitude != amplitudes.rend();
         amplitude++) {
        advance(-1);
        if (is_pulse(*amplitude)) {
            correct(align(*amplitude), levels);
        }
    }
}

void carrier_loop::correct(gr_complex aligned, const slicer& levels)
{
    const float error = std::clamp(aligned.imag() / levels.level(), -1.0f, 1.0f);
    d_phase += d_filter.correct(error, levels.relative_variance());
}

void carrier_loop::advance(int step)
{
    d_phase += d_filter.advance(step);
    if (std::abs(d_phase) > M_PI) {
        d_phase = std::remainder(d_phase, 2 * M_PI);
    }
}

} // namespace gr::dcma::kernels
