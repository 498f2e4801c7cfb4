// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <limits>

namespace gr::dcma::virtual_usrp {

//! The samples that a host has yet to get. One thread may set it while another spends.
class sample_quota
{
public:
    static constexpr uint64_t endless = std::numeric_limits<uint64_t>::max();

    uint64_t left() const { return d_left; }

    //! Returns what was left before.
    uint64_t set(uint64_t count) { return d_left.exchange(count); }

    //! Returns whether this took the last sample. It never undoes a set().
    bool spend(uint64_t count)
    {
        uint64_t left = d_left;
        while (left != 0 && left != endless) {
            if (d_left.compare_exchange_weak(left, left - std::min(left, count))) {
                return left <= count;
            }
        }
        return false;
    }

private:
    std::atomic<uint64_t> d_left = 0;
};

} // namespace gr::dcma::virtual_usrp
