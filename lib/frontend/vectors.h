// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cmath>
#include <cstddef>

namespace gr::dcma::kernels {

//! The least power of two that is not below size.
inline size_t power_of_two_from(double size)
{
    return size_t(1) << int(std::ceil(std::log2(size)));
}

//! The mean power of each of some cells, which follow one another.
void cell_powers(const gr_complex* samples, size_t cell, size_t cells, float* powers);

float mean_power(const gr_complex* samples, size_t count);

} // namespace gr::dcma::kernels
