// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

/*!
 * \brief Learns a radio's DC offset, and spares the line that on-off keying has at DC.
 *
 * An offset is the same at every phase of the bit period, and pulses are not. So each
 * half of a block is folded onto eight phases, which gives means m[1] to m[16], and
 *
 *     offset += mean(m)    only if    |mean(m)|² > 4 · variance(m)
 *
 * By Parseval's theorem, the variance is the power of the lines next to DC.
 */
class dc_remover
{
public:
    explicit dc_remover(double samples_per_bit);

    //! What the caller subtracts from new samples.
    gr_complex offset() const { return d_offset; }

    //! Takes any offset that is left out of a block, and adds it to offset().
    void correct(gr_complex* samples, size_t count);

    void reset() { d_offset = 0; }

private:
    const double d_period;
    const size_t d_phases;
    gr_complex d_offset = 0;
};

} // namespace gr::dcma::kernels
