// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/response_estimator.h"
#include "sync/carrier_loop.h"
#include "sync/timing_loop.h"

namespace gr::dcma::kernels {

//! All that a receiver has learnt of a train. Assigning one allocates nothing.
struct sync_state {
    sync_state(size_t antennas, size_t fingers) : response(antennas, fingers) {}

    timing_loop timing;
    carrier_loop carrier;
    on_off_model levels;
    response_estimator response;
    double carrier_offset =
        0;               //!< that is removed inside each pulse, in cycles per sample
    gr_complex bias = 0; //!< the mean of a space: MAI on the user's own carrier

    //! For each antenna, taps one sample apart. There are none while nothing is known.
    std::vector<std::vector<gr_complex>> impulse_response(double oversampling) const
    {
        auto taps = response.impulse_response(levels.level(), oversampling);
        return levels.level() > 0 ? taps : decltype(taps)(taps.size());
    }
};

} // namespace gr::dcma::kernels
