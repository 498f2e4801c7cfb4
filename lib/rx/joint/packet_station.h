// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/packet.h"
#include "rx/joint/deframer.h"
#include "rx/joint/detector.h"

#include <functional>

namespace gr::dcma::kernels::joint {

//! Decodes the packets of many users. Only construction and set_codes() allocate.
class packet_station
{
public:
    struct handlers {
        std::function<void(const packet&)> deliver;
        std::function<void()> unsupported; //!< a frame of a later version went by
    };

    packet_station(const pulse_list& pulses,
                   const std::vector<int>& codes,
                   detector::settings settings,
                   handlers handlers);

    //! Takes all the samples of each antenna.
    void process(const gr_complex* const* in, size_t count);

    /*!
     * Delivers the packets that the window still holds, as if the stream ended here. The
     * stream goes on as though this had not been called, but no packet comes twice.
     */
    void look_ahead();

    //! Delivers the packets that are left, and gets ready for a new stream.
    void finish();

    //! See detector::set_pulses().
    void set_codes(const pulse_list& pulses, const std::vector<int>& codes);

    const detector& symbols() const { return d_detector; }

    //! Whether a user was being followed at the last symbol decided.
    bool locked(size_t user) const { return d_users[user].locked; }

private:
    struct user_state {
        deframer frames;
        deframer spare;
        std::optional<int64_t> delivered = {}; // where the latest packet began
        bool locked = false;
    };

    void read();

    const double d_period;
    const handlers d_handlers;
    detector d_detector;
    frame::decoder d_decoder{ 0 };
    std::vector<user_state> d_users;
    packet d_packet;
};

} // namespace gr::dcma::kernels::joint
