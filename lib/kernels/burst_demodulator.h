// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "burst_synchroniser.h"
#include "frame_decoder.h"
#include "packet.h"

namespace gr::dcma::kernels {

/*!
 * \brief Reads one burst after its preamble, correlating only at the pulse instants.
 *
 * It detects coherently, but falls back on the envelope while the carrier's phase is
 * less steady than the noise explains.
 */
class burst_demodulator
{
public:
    using status = frame::decoder::status;

    burst_demodulator(pulse_follower follower, const burst_settings& settings);

    //! Abandons any burst in progress.
    void begin(const burst_lock& lock);
    void abandon() { d_busy = false; }

    //! Reads the pulses that have arrived. Any status but reading is returned only once.
    status read();

    bool busy() const { return d_busy; }
    sample_time start() const { return d_lock.start; }

    //! After the status complete.
    packet result() const;

private:
    float next_soft_value();
    void track(std::complex<double> aligned, double statistic);

    const burst_settings d_settings;
    pulse_follower d_follower;
    frame::decoder d_decoder;
    bool d_busy = false;
    burst_lock d_lock{};
    tracker d_carrier;
    double d_phase = 0;
    double d_level = 0;
    double d_coherence = 0; // the mean cosine of the pulses' phase error
    size_t d_pulses = 0;
};

} // namespace gr::dcma::kernels
