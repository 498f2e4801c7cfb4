// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame_decoder.h"
#include "rx/joint/lane.h"

#include <bitset>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Finds the frames in one user's decisions.
 *
 * It only stores their soft values, and borrows a decoder when a field is whole. So a
 * thousand users need one Viterbi decoder, and a copy goes on from the same state.
 */
class deframer
{
public:
    using status = frame::decoder::status;

    struct frame_info {
        int64_t sample = 0; //!< where the frame began
        double gaps = 0;    //!< the expected number
        double gap_power = 0;

        //! The paper's, from the power of the gaps.
        double snr_db() const;
    };

    deframer(int code, double samples_per_bit);

    //! With the status complete, the decoder holds the payload and info() the rest.
    status push(const decision& symbol, frame::decoder& decoder);

    const frame_info& info() const { return d_complete; }

    //! Abandons the frames that have begun.
    void reset();

    int code() const { return d_code; }

private:
    struct reader {
        std::vector<int8_t> soft;
        size_t needed = 0; // before the next field is whole; 0 if it is not reading
        frame_info info;
    };

    status read(reader& one, const decision& symbol, frame::decoder& decoder);
    void begin_frame();

    int d_code;
    double d_period;
    std::bitset<frame::preamble_pulses> d_preamble; // the last symbol in bit 0
    std::bitset<frame::preamble_pulses> d_recent;
    std::array<int64_t, frame::preamble_pulses> d_samples{}; // a ring
    size_t d_oldest = 0;
    // Two, so that neither a frame cut short nor a preamble in a payload costs a packet.
    std::array<reader, 2> d_readers;
    frame_info d_complete;
};

} // namespace gr::dcma::kernels::joint
