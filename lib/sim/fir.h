// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

//! Samples past the last one needed that add_fir() may read.
constexpr size_t fir_overrun = 32;

/*!
 * \brief out[i] += gain · Σ weights[j] · in[i + j]
 *
 * It works on many outputs at once. For so few weights, VOLK's dot product would spend
 * its time on calls and horizontal sums.
 */
void add_fir(const gr_complex* in,
             const float* weights,
             size_t length,
             gr_complex gain,
             gr_complex* out,
             size_t count);

} // namespace gr::dcma::kernels
