// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>
#include <gnuradio/dcma/types.h>

namespace gr::dcma {

/*!
 * \brief Bits to samples: dook_encoder, pulse_generator and phaser in one fast block.
 *
 * Each input byte carries one bit, its lowest. The pulse of bit k starts at sample
 * k · samples_per_bit. When the input ends, the last pulse is sent whole.
 */
class DCMA_API transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<transmitter>;

    /*!
     * \param pulse one encoded pulse: the phaser's taps times oversampling
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param keying OOK or DOOK
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     modulation keying = modulation::dook);

    /*!
     * Changes the code or the amplitude; safe while running. A pulse that has begun ends
     * as it began. A bad pulse throws, and leaves the old one in place.
     */
    virtual void set_pulse(const std::vector<gr_complex>& pulse) = 0;
};

} // namespace gr::dcma
