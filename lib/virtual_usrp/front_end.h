// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "analogue.h"

#include "sim/gaussian_noise.h"
#include "sim/path_mixer.h"

#include <array>
#include <deque>

namespace gr::dcma::virtual_usrp {

//! The air as a receiver's converters see it: after the path, with noise and DC.
class front_end
{
public:
    //! \param overflow_period Samples from one overflow to the next, or 0 for none.
    front_end(board& radio,
              const std::vector<size_t>& channels,
              uint64_t overflow_period);

    //! Converts 1 to count samples, or 0 at the deadline or when an overflow is due.
    size_t read(size_t count, instant deadline);

    //! What the last read() gave on one of the channels.
    const sc16* samples(size_t port) const { return d_ports[port].converted.data(); }

    //! Lets 1 to count samples of the air go by unheard, or 0 at the deadline.
    size_t skip(size_t count, instant deadline);

    //! Whether a scheduled overflow is due. Asking clears it.
    bool take_overflow();

    //! How long it has waited, in all, for a transmitter that was within a burst.
    seconds stalled() const { return d_stalled; }

private:
    struct port {
        analogue_stage stage;
        kernels::gaussian_noise noise;
        std::array<gr_complex, packet_size> mixed{};
        std::array<sc16, packet_size> converted{};
    };

    bool refill(instant deadline);
    void convert(port& port, size_t count) const;

    air& d_medium;
    const settings& d_config;
    const seconds d_idle_period;
    kernels::path_mixer d_path;
    std::deque<port> d_ports;
    fault_schedule d_overflows;
    bool d_overflow_due = false;
    instant d_quiet_since = now();
    seconds d_stalled{};

    std::array<gr_complex, packet_size> d_heard;
    size_t d_heard_count = 0;
    size_t d_heard_used = 0;
};

} // namespace gr::dcma::virtual_usrp
