// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <memory>

namespace gr::dcma::kernels {

/*!
 * \brief Resamples a band of width B to any rate from 1.25 B.
 *
 *     y[j] = Σ_i x[i] h(start + j · step - i)
 *
 * h is a Kaiser-windowed sinc that is flat to B/2, and 50 dB down from 3B/4, where
 * aliases would begin to reach the band. It adds no delay, and the stream is silent
 * before index 0. Only construction allocates.
 */
class decimator
{
public:
    static constexpr double least_oversampling = 1.25;

    /*!
     * \param oversampling of the input
     * \param step input samples from one output to the next
     */
    decimator(double oversampling, double step);

    //! Starts a new stream, whose first output lies at an input time from -reach().
    void reset(double start = 0);

    //! Takes samples, or with null silence, and returns how many fitted.
    size_t write(const gr_complex* in, size_t count);

    //! Makes the outputs that the input allows, and returns how many.
    size_t read(gr_complex* out, size_t space);

    //! The step in use, which is rounded to 2^-32.
    double step() const;

    //! The input samples that an output needs on either side.
    size_t reach() const { return d_length / 2; }

private:
    // Times are in fixed point, so that no output depends on how the stream was cut.
    int64_t d_step;
    size_t d_length;
    size_t d_phases;
    std::shared_ptr<const volk::vector<float>> d_weights; // each twice, for I and for Q
    volk::vector<gr_complex> d_input;
    size_t d_filled;
    int64_t d_next; // where the next output's first tap lies in d_input
};

} // namespace gr::dcma::kernels
