// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

#include <optional>

namespace gr::dcma {

/*!
 * \brief Payloads of 0 to 2,304 bytes in; one burst of samples for each out.
 *
 * A burst carries tx_sob on its first sample and tx_eob on its last, and nothing is
 * written between bursts. Payloads come from send(), or as PDUs on the port "pdus".
 * A message port cannot make its sender wait, so a PDU that finds the queue full, like
 * any message that is not a fit PDU, is logged, counted and passed to the port "refused".
 */
class DCMA_API packet_transmitter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_transmitter>;

    /*!
     * \param pulse one encoded pulse: the phaser's taps times oversampling
     * \param samples_per_bit need not be whole
     * \param oversampling sample rate over bandwidth
     * \param code selects the preamble and the whitening
     * \param fec whether the payload gets the convolutional code
     * \param queue_size payloads that may wait
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     int code,
                     bool fec = true,
                     size_t queue_size = 64);

    /*!
     * Queues a payload, waiting for room for at most timeout seconds. Returns false, with
     * nothing queued, if the time runs out, after finish(), or if the queue is full and
     * the flowgraph has stopped. Throws std::invalid_argument if the payload is too long.
     */
    virtual bool send(const std::vector<uint8_t>& payload,
                      std::optional<double> timeout = {}) = 0;

    //! Ends the stream after the queue, as the end of the block that feeds "pdus" does.
    virtual void finish() = 0;

    //! How many messages have been refused.
    virtual uint64_t refused() const = 0;
};

} // namespace gr::dcma
