// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

//! Σ signal[n] · conj(pulse[n]). It is quickest if count is a multiple of 8.
gr_complex correlate(const gr_complex* signal, const gr_complex* pulse, size_t count);

//! outputs[k] = correlate(signal + k · stride, pulse, count) for each k below lags.
void correlate(const gr_complex* signal,
               const gr_complex* pulse,
               size_t count,
               size_t stride,
               gr_complex* outputs,
               size_t lags);

//! sums[n] += gain · in[n]. The two must not overlap.
void add_scaled(gr_complex* sums, const gr_complex* in, gr_complex gain, size_t count);
void add_scaled(float* sums, const float* in, float gain, size_t count);

} // namespace gr::dcma::kernels
