// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::dcma::kernels::joint {

constexpr size_t hop_bits = 128;

/*!
 * \brief The shape of the window that the joint receiver works in.
 *
 *     | margin | older half: decided now | newer half: searched now | margin |
 *
 * The window moves by one half at a time. The margins hold the pulses that overlap the
 * halves. A position counts samples from the window's start to the middle of a pulse.
 */
struct layout {
    layout(double samples_per_bit, double oversampling, size_t longest_pulse);

    double period; //!< samples a bit
    double width;  //!< samples in 1/bandwidth
    size_t edge;   //!< pulses of one user in one margin
    size_t hop;    //!< samples in one half
    size_t margin; //!< samples in one margin

    size_t pulses() const { return 2 * (edge + hop_bits); }
    size_t size() const { return 2 * (margin + hop); }
    size_t middle() const { return margin + hop; }
};

//! A window on the stream, from which every pulse that is known has been subtracted.
class residual
{
public:
    explicit residual(const layout& shape);

    //! Takes samples until it is full, and returns how many. NaN and Inf count as 0.
    size_t fill(const gr_complex* in, size_t count);
    bool full() const { return d_filled == d_samples.size(); }

    //! Moves on by one half. What has not been filled is silent.
    void slide();

    //! Starts a new stream, whose first sample is the first of the newer half.
    void reset();

    //! Subtracts the constant that is left, here and from the samples to come.
    void remove_dc();

    gr_complex* data() { return d_samples.data(); }
    const gr_complex* data() const { return d_samples.data(); }

    //! Indices in the stream of the window's first sample, and of the next to arrive.
    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_end; }

private:
    const layout d_shape;
    volk::vector<gr_complex> d_samples;
    size_t d_filled;
    int64_t d_begin;
    int64_t d_end;
    gr_complex d_dc;
};

} // namespace gr::dcma::kernels::joint
