// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame.h"
#include "modem/pulse_train.h"

namespace gr::dcma::kernels {

/*!
 * \brief Turns payloads into bursts of samples.
 *
 * A burst is a frame and the few empty bit periods in which its last pulse dies away.
 * Bursts laid end to end share one bit grid, even if a bit is not whole samples.
 */
class burst_train
{
public:
    //! All that depends on the code.
    struct sender {
        pulse_bank pulse;
        frame::encoder encoder;
    };

    burst_train(const std::vector<gr_complex>& pulse,
                double samples_per_bit,
                double oversampling,
                int code,
                bool fec);

    //! The slow part of a change of code, which any thread may do at any time.
    sender prepare(const std::vector<gr_complex>& pulse, int code) const;

    //! Call it while idle().
    void set_sender(sender next);

    //! Begins a burst, while idle(). Returns the samples in its frame's bit periods.
    size_t load(const uint8_t* payload, size_t length);

    //! Begins a silence, while idle(), of the whole bit periods that cover some samples.
    void rest(size_t samples);

    //! Leaves out the pulses of the burst that have not begun.
    void cut();

    //! Writes as much of the burst or the silence as fits, and returns how much.
    size_t generate(gr_complex* out, size_t space);

    //! Whether all has been written.
    bool idle() const { return d_sent == d_pattern.size() && d_train.backlog() == 0; }

    //! Whether the last thing begun was a silence.
    bool resting() const { return d_resting; }

private:
    size_t idle_bits() const;

    const double d_samples_per_bit;
    const double d_oversampling;
    const bool d_fec;
    frame::encoder d_encoder;
    pulse_train d_train;
    std::vector<uint8_t> d_pattern;
    size_t d_sent = 0;
    bool d_resting = false;
};

} // namespace gr::dcma::kernels
