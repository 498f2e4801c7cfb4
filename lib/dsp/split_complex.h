// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <array>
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

//! Eight floats, wherever they lie. Wider vectors gained nothing on short sums.
using lanes = float __attribute__((vector_size(32), aligned(4), may_alias));

[[gnu::always_inline]] inline float sum_lanes(const lanes& v)
{
    using half = float __attribute__((vector_size(16)));
    const half h = half{ v[0], v[1], v[2], v[3] } + half{ v[4], v[5], v[6], v[7] };
    const half q = h + half{ h[2], h[3], h[2], h[3] };
    return q[0] + q[1];
}

[[gnu::always_inline]] inline float sum_lanes(const float (&values)[split_lanes])
{
    const auto* halves = reinterpret_cast<const lanes*>(values);
    return sum_lanes(halves[0] + halves[1]);
}

/*!
 * sum += weight · Σ x[i] conj(y[i]), over a count that is whole lanes. GCC would return
 * the sum through the stack, and stall the next call until this one is done.
 */
void add_correlation(
    split_input x, split_input y, size_t count, float weight, gr_complex& sum);

//! sum[i] += gain · x[i]
void add_scaled(split_input x, gr_complex gain, split_output sum, size_t count);

struct scaled_input {
    split_input x;
    gr_complex gain;
};

//! The same for four at once, which spares most of the stores.
void add_scaled(const std::array<scaled_input, 4>& terms, split_output sum, size_t count);

struct moments {
    gr_complex sum;
    float energy;
};

void sum_up(split_input x, size_t count, moments& all);

} // namespace gr::dcma::kernels
