// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

//! out[i] = exp(j (phase + i · step))
void fill_phasors(gr_complex* out, size_t count, double phase, double step);

//! The response of a delay, in samples, on the bins of an FFT, times exp(j phase).
void fill_delay(gr_complex* bins, size_t size, double delay, double phase = 0);

} // namespace gr::dcma::kernels
