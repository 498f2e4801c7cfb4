// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>
#include <gnuradio/dcma/types.h>

#include <vector>

namespace gr::dcma {

/*!
 * \brief Samples to the bits or packets of many users, each cancelled from the others.
 *
 * It finds every user's timing, level, phase and carrier offset from the samples, and
 * follows users who start and stop. It has one byte output a user, aligned as that of
 * receiver is, or else the message output "pdus", as packet_receiver has.
 */
class DCMA_API joint_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<joint_receiver>;

    /*!
     * \param pulses the encoded pulse that each transmitter sends; 1 to 256 of them
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param keying OOK or DOOK
     */
    static sptr make(const std::vector<std::vector<gr_complex>>& pulses,
                     double samples_per_bit,
                     double oversampling,
                     modulation keying = modulation::dook);

    /*!
     * The receiver for packets.
     *
     * \param codes one for each pulse; they choose the preambles
     * \param sample_rate in Hz, for the carrier offset that a PDU reports
     */
    static sptr make_for_packets(const std::vector<std::vector<gr_complex>>& pulses,
                                 double samples_per_bit,
                                 double oversampling,
                                 const std::vector<int>& codes,
                                 double sample_rate);

    //! For each user, whether pulses were being followed at the last bit decided.
    virtual std::vector<bool> locked() const = 0;
};

} // namespace gr::dcma
