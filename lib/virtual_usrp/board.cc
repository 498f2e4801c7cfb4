// SPDX-License-Identifier: GPL-3.0-or-later
#include "board.h"

#include <cmath>

namespace gr::dcma::virtual_usrp {

namespace {

constexpr size_t max_reports = 1000;

//! A transmitter at its most gain, over the full scale of a receiver at its least.
constexpr double headroom_db = 10;

} // namespace

board::board(const uhd::device_addr_t& args)
    : config(args),
      medium(config.air.empty() ? make_memory_air(config.realtime)
                                : make_file_air(config.air, config.loop)),
      clock(config.master_clock_rate)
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

instant board::instant_of(const uhd::time_spec_t& time) const
{
    return d_opened + seconds(time.get_real_secs() - d_time_offset);
}

void board::set_clock(double new_clock)
{
    const double factor = new_clock / clock.exchange(new_clock);
    const auto [low, high] = config.model.ratio;
    for (channel_state* channel : { &tx, &rx[0], &rx[1] }) {
        channel->ratio = std::clamp(std::round(channel->ratio * factor), low, high);
    }
}

uhd::meta_range_t board::rates() const
{
    uhd::meta_range_t rates;
    for (int ratio = config.model.ratio.high; ratio >= config.model.ratio.low; ratio--) {
        if (config.model.divides_by(ratio)) {
            rates.emplace_back(clock / ratio);
        }
    }
    return rates;
}

tuning board::tuning_of(const channel_state& channel) const
{
    return { clock, clock / channel.ratio, channel.lo_offset, channel.bandwidth };
}

double board::amplification(const channel_state& channel) const
{
    const double rest =
        &channel == &tx ? -config.model.tx_gain : headroom_db - *config.attenuator;
    return std::pow(10, (channel.gain + rest) / 20);
}

double board::shortfall(double rate) const
{
    return std::max(1 - config.link_rate / (rate * sizeof(sc16)), 0.0);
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
