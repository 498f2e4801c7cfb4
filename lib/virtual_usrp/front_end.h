// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "settings.h"

#include "sim/gaussian_noise.h"
#include "sim/path_mixer.h"

#include <array>

namespace gr::dcma::virtual_usrp {

//! The air as a receiver's converter sees it: after the path, with noise and DC.
class front_end
{
public:
    front_end(air& medium, const settings& config, double rate);

    //! Returns 1 to count samples, or 0 at the deadline or when an overflow is due.
    size_t read(sc16* out, size_t count, instant deadline);

    //! Whether an injected overflow is due. Asking clears it.
    bool take_overflow();

private:
    bool refill(instant deadline);

    air& d_medium;
    const float d_noise_power;
    const float d_dc;
    const seconds d_idle_period;
    kernels::path_mixer d_path;
    kernels::gaussian_noise d_noise;
    fault_schedule d_overflows;
    bool d_overflow_due = false;
    instant d_quiet_since = now();

    std::array<gr_complex, packet_size> d_heard;
    size_t d_heard_count = 0;
    size_t d_heard_used = 0;
    std::array<gr_complex, packet_size> d_mixed;
};

} // namespace gr::dcma::virtual_usrp
