// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

namespace gr::dcma::kernels {

/*!
 * \brief Finds a radio's DC offset, and spares the line that on-off keying has at DC.
 *
 * An offset is the same at every phase of the bit period, and pulses are not. So each
 * half of a block is folded onto eight phases, which gives means m[1] to m[16], and
 *
 *     offset = mean(m)    only if    |mean(m)|² > prominence · variance(m)
 *
 * By Parseval's theorem, the variance is the power of the spectral lines next to DC.
 */
class dc_estimator
{
public:
    dc_estimator(double samples_per_bit, double oversampling);

    //! A power of two.
    size_t block_size() const { return d_block_size; }

    //! The offset of a block, or 0 if it shows none.
    gr_complex estimate(const gr_complex* block);

private:
    double d_period;
    double d_prominence;
    size_t d_block_size;
    volk::vector<gr_complex> d_fold;
};

} // namespace gr::dcma::kernels
