// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/circular_filter.h"

#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief A streaming FIR filter that returns one output for each input, at once.
 *
 * Long runs go through the most efficient FFT. What is left over takes the smallest FFT
 * that holds it, or the direct form, so that no sample waits for a block to fill.
 */
class overlap_save
{
public:
    explicit overlap_save(const std::vector<gr_complex>& taps);

    //! in and out must not overlap.
    void filter(const gr_complex* in, gr_complex* out, size_t count);

    //! Takes over the stream that another filter has seen, as far as that remembers it.
    void continue_from(const overlap_save& other);

    //! Forgets the stream.
    void reset();

    //! The run length that costs least per sample.
    size_t block_size() const { return outputs(d_stages.back()); }

private:
    size_t outputs(const circular_filter& stage) const;
    circular_filter& stage_for(size_t count);
    const gr_complex* gather(const gr_complex* in, size_t start, size_t count);
    void transform(const gr_complex* segment, gr_complex* out, size_t count, size_t room);
    void remember(const gr_complex* in, size_t count);

    volk::vector<gr_complex> d_reversed_taps;
    volk::vector<gr_complex> d_history;
    std::vector<circular_filter> d_stages; // by rising size
    size_t d_direct_limit;
    volk::vector<gr_complex> d_segment;
};

} // namespace gr::dcma::kernels
