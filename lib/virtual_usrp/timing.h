// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <limits>

namespace gr::dcma::virtual_usrp {

using seconds = std::chrono::duration<double>;
using instant = std::chrono::time_point<std::chrono::steady_clock, seconds>;

inline instant now() { return std::chrono::steady_clock::now(); }

//! Counts samples toward a fault that comes once per period, or never if that is 0.
class fault_schedule
{
public:
    explicit fault_schedule(uint64_t period) { set_period(period); }

    void set_period(uint64_t period)
    {
        d_period = period ? period : std::numeric_limits<uint64_t>::max();
        d_passed %= d_period;
    }

    //! How many of count samples pass before the next fault.
    size_t allow(size_t count) const
    {
        return std::min<uint64_t>(count, d_period - d_passed);
    }

    //! Counts samples that allow() let pass, and returns whether the fault is due.
    bool pass(size_t count)
    {
        d_passed = (d_passed + count) % d_period;
        return count > 0 && d_passed == 0;
    }

private:
    uint64_t d_period;
    uint64_t d_passed = 0;
};

} // namespace gr::dcma::virtual_usrp
