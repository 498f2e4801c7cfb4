// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>

namespace gr::dcma::kernels {

//! Between the sample clocks of two ends: two crystals of 50 ppm, a cheap dongle's.
constexpr double max_clock_offset = 100e-6;

constexpr size_t max_antennas = 8;

//! The samples from the first to the last of the paths that a receiver combines.
constexpr double max_path_span(double samples_per_bit, double oversampling)
{
    return std::min(20 * oversampling, samples_per_bit / 4);
}

} // namespace gr::dcma::kernels
