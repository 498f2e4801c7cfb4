// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/multipath.h"

#include <mutex>
#include <optional>
#include <string>

namespace gr::dcma::virtual_usrp {

/*!
 * \brief The echoes on the way to each receive channel.
 *
 * Rooms are modelled and read in Python alone, and the host need not be a Python program.
 * So a child process draws them: io/radio/virtual_room.py, which takes about half a
 * second.
 */
class room
{
public:
    //! As for dcma.Room.
    struct description {
        std::string multipath;
        std::optional<double> delay_spread;
        double doppler;
        bool fading;
        uint64_t seed;
    };

    //! Throws std::invalid_argument for a bad description or file.
    explicit room(const description& wanted);

    //! One response a channel. Asking again for the same rate takes no time.
    std::vector<kernels::multipath> responses(double rate);

private:
    std::vector<std::string> d_arguments;
    std::mutex d_mutex;
    double d_rate = 0;
    std::vector<kernels::multipath> d_responses;
};

} // namespace gr::dcma::virtual_usrp
