// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame_decoder.h"
#include "framing/packet.h"
#include "rx/rake/pulse_tracker.h"

namespace gr::dcma::kernels {

/*!
 * \brief Reads one burst after its preamble, correlating only at the pulse instants.
 *
 * Two decoders run side by side, each on log-likelihood ratios that allow for the
 * symbol's own noise. The coherent one stands more noise and MAI; the one that reads the
 * envelope stands any phase noise. The first to pass the CRC wins.
 */
class burst_demodulator
{
public:
    using status = frame::decoder::status;

    //! The format and the inputs must outlive it.
    burst_demodulator(const pulse_format& format, const antenna_inputs& inputs, int code);

    //! Abandons any burst in progress. The state stands at the preamble's last bit.
    void begin(sync_state& state, sample_time start);
    void abandon() { d_coherent.busy = d_envelope.busy = false; }

    //! Reads the pulses that end before that index. Returns complete or unsupported once.
    status read(int64_t end);

    bool busy() const { return d_coherent.busy || d_envelope.busy; }
    sample_time start() const { return d_start; }
    const sync_state& state() const { return d_tracker.state(); }

    //! After the status complete.
    const packet& result() const { return d_packet; }

private:
    struct detector {
        frame::decoder decoder;
        bool busy = false;
    };

    status read_bit();
    status push(detector& detector, float soft);

    const double d_oversampling;
    pulse_tracker d_tracker;
    detector d_coherent;
    detector d_envelope;
    sample_time d_start;
    packet d_packet{};
};

} // namespace gr::dcma::kernels
