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
    burst_train(const std::vector<gr_complex>& pulse,
                double samples_per_bit,
                double oversampling,
                int code,
                bool fec);

    //! Begins a burst. The one before must have been written.
    void load(const uint8_t* payload, size_t length);

    //! Writes as much of the burst as fits, and returns how much.
    size_t generate(gr_complex* out, size_t space);

    //! Whether the whole burst has been written.
    bool idle() const { return d_sent == d_pattern.size() && d_train.backlog() == 0; }

private:
    const frame::encoder d_encoder;
    pulse_train d_train;
    const size_t d_idle_bits;
    std::vector<uint8_t> d_pattern;
    size_t d_sent = 0;
};

} // namespace gr::dcma::kernels
