// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

#include <optional>

namespace gr::dcma {

/*!
 * \brief Payloads of 0 to 2,304 bytes in; one burst of samples for each out.
 *
 * A burst carries tx_sob on its first sample and tx_eob on its last. Payloads come from
 * send(), from a tagged stream of bytes, or on the port "pdus" as PDUs, u8vectors or
 * symbols. A message port cannot make its sender wait, so a message that finds the queue
 * full, like anything that is no fit payload, is logged, counted and passed to the port
 * "refused".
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
     * \param silence_rate 0 to write nothing between bursts, or the sample rate, to write
     *        zeros no faster than real time, as a block that adds several senders needs
     * \param length_tag unless empty, the key of the length tags on an input of bytes
     */
    static sptr make(const std::vector<gr_complex>& pulse,
                     double samples_per_bit,
                     double oversampling,
                     int code,
                     bool fec = true,
                     size_t queue_size = 64,
                     double silence_rate = 0,
                     const std::string& length_tag = "");

    /*!
     * Queues a payload, waiting for room for at most timeout seconds. Returns false, with
     * nothing queued, if the time runs out, after finish(), or if the queue is full and
     * the flowgraph has ended, or has been stopped or locked for five seconds. Throws
     * std::invalid_argument if the payload is too long.
     */
    virtual bool send(const std::vector<uint8_t>& payload,
                      std::optional<double> timeout = {}) = 0;

    //! Ends the stream after the queue, as the end of the block that feeds "pdus" does.
    virtual void finish() = 0;

    //! How many messages have been refused.
    virtual uint64_t refused() const = 0;

    /*!
     * Changes the code or the amplitude from the next burst on; safe while running. A bad
     * argument throws, and changes nothing.
     */
    virtual void set_code(const std::vector<gr_complex>& pulse, int code) = 0;
};

} // namespace gr::dcma
