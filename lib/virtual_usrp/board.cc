// SPDX-License-Identifier: GPL-3.0-or-later
#include "board.h"

#include <cmath>

namespace gr::dcma::virtual_usrp {

namespace {
constexpr size_t max_reports = 1000;
}

board::board(const uhd::device_addr_t& args)
    : config(args),
      medium(config.air.empty() ? make_memory_air() : make_file_air(config.air))
{
}

uhd::time_spec_t board::time() const { return uptime() + d_time_offset; }

void board::set_time(const uhd::time_spec_t& time)
{
    d_time_offset = time.get_real_secs() - uptime();
}

uhd::time_spec_t board::time_at_last_pps() const
{
    return std::floor(uptime()) + d_time_offset;
}

void board::set_time_at_next_pps(const uhd::time_spec_t& time)
{
    d_time_offset = time.get_real_secs() - std::ceil(uptime());
}

void board::report(uhd::async_metadata_t::event_code_t code)
{
    uhd::async_metadata_t event{};
    event.event_code = code;
    event.has_time_spec = true;
    event.time_spec = time();

    const std::lock_guard lock(d_mutex);
    if (d_reports.size() == max_reports) {
        d_reports.pop_front();
    }
    d_reports.push_back(event);
    d_reported.notify_one();
}

bool board::next_report(uhd::async_metadata_t& event, double timeout)
{
    std::unique_lock lock(d_mutex);
    if (!d_reported.wait_for(
            lock, seconds(timeout), [&] { return !d_reports.empty(); })) {
        return false;
    }
    event = d_reports.front();
    d_reports.pop_front();
    return true;
}

} // namespace gr::dcma::virtual_usrp
