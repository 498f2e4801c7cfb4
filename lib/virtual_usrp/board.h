// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "filters.h"
#include "settings.h"

#include <uhd/types/metadata.hpp>
#include <uhd/types/ranges.hpp>

#include <array>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>

namespace gr::dcma::virtual_usrp {

constexpr size_t max_rx_channels = 2;

//! What the host has set on one channel. The property tree writes it.
struct channel_state {
    std::atomic<double> ratio = 1;     //!< of the master clock to the sample rate
    std::atomic<double> lo_offset = 0; //!< Hz
    std::atomic<double> bandwidth = 0; //!< Hz
    std::atomic<double> gain = 0;      //!< dB
};

//! What the property tree and the streamers of one radio share.
class board
{
public:
    explicit board(const uhd::device_addr_t& args);

    uhd::time_spec_t time() const;
    void set_time(const uhd::time_spec_t& time);
    uhd::time_spec_t time_at_last_pps() const;
    void set_time_at_next_pps(const uhd::time_spec_t& time);
    instant instant_of(const uhd::time_spec_t& time) const;

    //! Each channel keeps its sample rate, as nearly as it can.
    void set_clock(double new_clock);

    //! The sample rates at the present master clock.
    uhd::meta_range_t rates() const;
    tuning tuning_of(const channel_state& channel) const;

    //! The factor on a channel's samples for its gain and the attenuator.
    double amplification(const channel_state& channel) const;

    //! The share of so many samples per second that the connection fails to carry.
    double shortfall(double rate) const;

    //! Queues one of the transmitter's events. The oldest give way if nobody asks.
    void report(uhd::async_metadata_t::event_code_t code);
    bool next_report(uhd::async_metadata_t& event, double timeout);

    const settings config;
    const std::unique_ptr<air> medium;
    std::atomic<double> clock;
    channel_state tx;
    std::array<channel_state, max_rx_channels> rx;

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
