// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <numeric>
#include <vector>

namespace gr::dcma::kernels {

//! The taps that compress a pulse to a peak of 1.
inline std::vector<gr_complex> matched_filter(const std::vector<gr_complex>& pulse)
{
    const float energy =
        std::accumulate(pulse.begin(), pulse.end(), 0.0, [](double sum, auto sample) {
            return sum + std::norm(sample);
        });
    std::vector<gr_complex> taps(pulse.rbegin(), pulse.rend());
    for (auto& tap : taps) {
        tap = std::conj(tap) / energy;
    }
    return taps;
}

} // namespace gr::dcma::kernels
