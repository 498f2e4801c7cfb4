// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame_decoder.h"
#include "framing/packet.h"
#include "rx/burst/burst_synchroniser.h"

namespace gr::dcma::kernels {

/*!
 * \brief Reads one burst after its preamble, correlating only at the pulse instants.
 *
 * Two decoders run side by side. The coherent one stands more noise and MAI; the one that
 * reads the envelope stands any phase noise. The first to pass the CRC wins.
 */
class burst_demodulator
{
public:
    using status = frame::decoder::status;

    burst_demodulator(pulse_follower follower, const burst_settings& settings);

    //! Abandons any burst in progress.
    void begin(const burst_lock& lock);
    void abandon() { d_coherent.busy = d_envelope.busy = false; }

    //! Reads the pulses that have arrived. Returns complete or unsupported only once.
    status read();

    bool busy() const { return d_coherent.busy || d_envelope.busy; }
    sample_time start() const { return d_lock.start; }

    //! After the status complete.
    const packet& result();

private:
    struct detector {
        frame::decoder decoder;
        bool busy = false;
    };

    status read_bit();
    status push(detector& detector, float soft);
    void track(std::complex<double> aligned, double envelope);

    const burst_settings d_settings;
    pulse_follower d_follower;
    detector d_coherent;
    detector d_envelope;
    const detector* d_winner = nullptr;
    packet d_packet{};
    burst_lock d_lock{};
    kalman_filter d_carrier;
    double d_phase = 0;
    double d_level = 0;
    size_t d_pulses = 0;
};

} // namespace gr::dcma::kernels
