// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame_decoder.h"
#include "framing/packet.h"
#include "rx/joint/detector.h"

#include <bitset>
#include <optional>

namespace gr::dcma::kernels::joint {

//! Finds the frames in one user's decisions.
class deframer
{
public:
    deframer(int code, double samples_per_bit);

    //! Returns the packet that this bit completes. It is valid until the next call.
    std::optional<packet> push(const decision& bit);

    //! Abandons the frames that have begun.
    void reset();

    //! Whether a frame of an unknown version has ever come.
    bool met_unsupported() const { return d_met_unsupported; }

private:
    struct reader {
        frame::decoder decoder;
        bool reading = false;
        int64_t sample = 0;
        size_t bits = 0;
        double noise = 0;
    };

    std::optional<packet> read(reader& reader, const decision& bit);
    void begin_frame();

    const int d_code;
    const double d_period;
    std::bitset<frame::preamble_pulses> d_preamble; // the last pulse in bit 0
    std::bitset<frame::preamble_pulses> d_recent;
    std::array<int64_t, frame::preamble_pulses> d_samples{}; // a ring
    size_t d_oldest = 0;
    // Two, so that neither a frame cut short nor a preamble in a payload costs a packet.
    std::array<reader, 2> d_readers;
    bool d_met_unsupported = false;
};

} // namespace gr::dcma::kernels::joint
