// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/track.h"

#include <array>

namespace gr::dcma::kernels::joint {

//! Two, so that a user who comes back with other timing can overlap its former self.
using track_pair = std::array<track, 2>;

//! One window, and all that is known of the users in it. It holds no pointer into itself.
struct scene {
    residual air;
    std::vector<track_pair> users;
    float steady_power = 0; //!< see crowd
    size_t windows = 0;     //!< that have been solved
    size_t segments = 0;    //!< that the stream fills, and at least two
};

} // namespace gr::dcma::kernels::joint
