// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "settings.h"

#include <uhd/types/metadata.hpp>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

namespace gr::dcma::virtual_usrp {

//! What the property tree and the streamers of one radio share.
class board
{
public:
    explicit board(const uhd::device_addr_t& args);

    uhd::time_spec_t time() const;
    void set_time(const uhd::time_spec_t& time);
    uhd::time_spec_t time_at_last_pps() const;
    void set_time_at_next_pps(const uhd::time_spec_t& time);

    //! Queues one of the transmitter's events. The oldest give way if nobody asks.
    void report(uhd::async_metadata_t::event_code_t code);
    bool next_report(uhd::async_metadata_t& event, double timeout);

    const settings config;
    const std::unique_ptr<air> medium;
    std::atomic<double> rx_rate = 0;
    std::atomic<double> tx_rate = 0;

private:
    //! Seconds since the radio was opened. The PPS comes at each whole one.
    double uptime() const { return (now() - d_opened).count(); }

    const instant d_opened = now();
    std::atomic<double> d_time_offset = 0;

    std::mutex d_mutex;
    std::condition_variable d_reported;
    std::deque<uhd::async_metadata_t> d_reports;
};

} // namespace gr::dcma::virtual_usrp
