// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief Samples in; a PDU on the port "pdus" for each of one code's packets.
 *
 * It learns timing, clock drift, carrier, level and DC from each burst's preamble. A
 * PDU's dictionary holds code, snr_db, carrier_offset (Hz) and sample (where the burst
 * began).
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
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     int code,
                     double sample_rate,
                     double swing,
                     double max_cfo);
};

} // namespace gr::dcma
