// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief Samples in; a PDU on the port "pdus" for each of one code's packets.
 *
 * It learns timing, clock drift, carrier and the impulse response on each antenna from
 * each burst's preamble, and combines paths and antennas. A PDU's dictionary holds code,
 * snr_db, carrier_offset (Hz), sample (where the burst began) and delay_spread (s).
 */
class DCMA_API packet_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_receiver>;

    /*!
     * \param pulse the encoded pulse that the transmitter sends
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param code selects the preamble and the whitening
     * \param sample_rate in Hz
     * \param swing of the pulse's group delay, in seconds; the frequency search takes
     *        steps of 0.5 / swing
     * \param max_cfo the largest carrier offset to search for, in Hz
     * \param antennas 1 to 8 inputs, sampled by one clock and mixed by one oscillator
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     int code,
                     double sample_rate,
                     double swing,
                     double max_cfo,
                     int antennas = 1);

    /*!
     * Listens for another code from the next sample on; safe while running. A burst of
     * the old code that has begun is still delivered. A bad argument throws, and changes
     * nothing.
     */
    virtual void set_code(const std::vector<gr_complex>& pulse, int code) = 0;

    /*!
     * The latest burst's impulse response, as [antenna][tap]. Taps are one sample apart,
     * and a lone path of gain g peaks at |g|. There are none before the first burst.
     */
    virtual std::vector<std::vector<gr_complex>> response() const = 0;
};

} // namespace gr::dcma
