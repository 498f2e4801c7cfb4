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
 * It finds every user's timing, carrier and impulse response from the samples, and
 * follows users who start and stop. It has one input per antenna. It has one byte output
 * per user, aligned as that of receiver is, or else the message output "pdus", as
 * packet_receiver has.
 */
class DCMA_API joint_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<joint_receiver>;

    /*!
     * \param pulses the encoded pulse that each transmitter sends; 1 to 1,000 of them
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param keying OOK or DOOK
     * \param antennas 1 to 8, all on one sample clock and one local oscillator
     * \param threads that share the work; the results do not depend on it
     */
    static sptr make(const std::vector<std::vector<gr_complex>>& pulses,
                     double samples_per_bit,
                     double oversampling,
                     modulation keying = modulation::dook,
                     int antennas = 1,
                     int threads = 1);

    /*!
     * The receiver for packets. The tag tx_eob, a pause in the input or a stop delivers
     * the packets that it still holds.
     *
     * \param codes one for each pulse; they choose the preambles
     * \param sample_rate in Hz, for the carrier offset that a PDU reports
     */
    static sptr make_for_packets(const std::vector<std::vector<gr_complex>>& pulses,
                                 double samples_per_bit,
                                 double oversampling,
                                 const std::vector<int>& codes,
                                 double sample_rate,
                                 int antennas = 1,
                                 int threads = 1);

    /*!
     * Listens for other users, while running too. Those who stay are not disturbed. Bad
     * values throw, and change nothing.
     *
     * \param pulses for bits, as many as before
     * \param codes one for each pulse, for packets
     */
    virtual void set_codes(const std::vector<std::vector<gr_complex>>& pulses,
                           const std::vector<int>& codes = {}) = 0;

    //! For each user, whether pulses were being followed at the last bit decided.
    virtual std::vector<bool> locked() const = 0;

    //! A user's latest impulse response, [antenna][sample]; no samples if there is none.
    virtual std::vector<std::vector<gr_complex>> response(size_t user) const = 0;
};

} // namespace gr::dcma
