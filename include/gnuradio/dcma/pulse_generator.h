// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief Sends one pulse for each input byte whose lowest bit is 1.
 *
 * The pulse of bit k starts at sample k · samples_per_bit, to a small fraction of a
 * sample and without drift. When the input ends, the last pulse is sent whole.
 */
class DCMA_API pulse_generator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_generator>;

    /*!
     * \param pulse the pulse's samples, fading to nothing at both ends
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param tail zeros to send after the last bit, to flush the filters downstream
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     size_t tail = 0);
};

} // namespace gr::dcma
