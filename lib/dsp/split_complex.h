// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

// Loops over complex samples whose real and imaginary parts lie in separate arrays. They
// need no shuffles, so they fill a vector of any width. VOLK has none of this kind.

namespace gr::dcma::kernels {

template <typename Float>
struct split_pointer {
    Float* real;
    Float* imag;

    split_pointer operator+(ptrdiff_t step) const { return { real + step, imag + step }; }
    gr_complex operator[](ptrdiff_t index) const { return { real[index], imag[index] }; }
    operator split_pointer<const Float>() const { return { real, imag }; }
};

using split_input = split_pointer<const float>;
using split_output = split_pointer<float>;

//! The floats in the widest vector.
constexpr size_t split_lanes = 16;

constexpr size_t whole_lanes(size_t count)
{
    return (count + split_lanes - 1) / split_lanes * split_lanes;
}

//! The sum of one vector's floats.
template <size_t Width = split_lanes / 2>
inline float sum_lanes(const float* sums)
{
    float folded[Width];
    for (size_t lane = 0; lane < Width; lane++) {
        folded[lane] = sums[lane] + sums[lane + Width];
    }
    if constexpr (Width == 1) {
        return folded[0];
    } else {
        return sum_lanes<Width / 2>(folded);
    }
}

//! Σ x[i] conj(y[i]), over a count that is whole lanes.
gr_complex correlate(split_input x, split_input y, size_t count);

//! sum[i] += gain · x[i]
void add_scaled(split_input x, gr_complex gain, split_output sum, size_t count);

struct moments {
    gr_complex sum;
    float energy;
};

moments sum_up(split_input x, size_t count);

} // namespace gr::dcma::kernels
