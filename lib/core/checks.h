// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>
#include <vector>

namespace gr::dcma::kernels {

constexpr size_t max_taps = 1 << 20;
constexpr double max_samples_per_bit = 250'000;

//! Returns value, or throws std::invalid_argument naming it and the range. NaN throws.
double check_range(const char* name, double value, double low, double high);

//! Returns taps, or throws unless there are 1 to max_taps of them and all are finite.
const std::vector<gr_complex>& check_taps(const std::vector<gr_complex>& taps);

//! Returns the samples per 1/bandwidth, or throws.
double check_oversampling(double oversampling);

//! Returns the samples per bit, or throws.
double check_samples_per_bit(double samples_per_bit, double oversampling);

} // namespace gr::dcma::kernels
