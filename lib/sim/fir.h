// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

// Short FIRs that add to their output. They work on many outputs at once, since VOLK's
// dot product for each output would spend its time on calls and horizontal sums.

namespace gr::dcma::kernels {

//! Samples past the last one needed that either filter may read.
constexpr size_t fir_overrun = 32;

//! out[i] += gain · Σ weights[j] · in[i + j]
void add_real_fir(const gr_complex* in,
                  const float* weights,
                  size_t length,
                  gr_complex gain,
                  gr_complex* out,
                  size_t count);

//! out[i] += Σ taps[j] · in[i + j]
void add_complex_fir(const gr_complex* in,
                     const gr_complex* taps,
                     size_t length,
                     gr_complex* out,
                     size_t count);

} // namespace gr::dcma::kernels
