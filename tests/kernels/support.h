// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::testing {

using samples = std::vector<gr_complex>;

//! A linear chirp, which is what code 1 sends, scaled as pulse_template() scales it.
samples chirp(double dsbp, double oversampling);

samples random_samples(size_t count, unsigned seed);
std::vector<uint8_t> random_bits(size_t count, unsigned seed);

//! The largest difference between two streams; infinite if their lengths differ.
float distance(const samples& a, const samples& b);

//! How often this thread has called operator new.
size_t allocations();

} // namespace gr::dcma::testing
