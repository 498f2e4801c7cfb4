// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"
#include "sample_quota.h"
#include "streamers.h"

#include <uhd/exception.hpp>

#include <optional>
#include <thread>
#include <utility>

namespace gr::dcma::virtual_usrp {

namespace {

using command = uhd::stream_cmd_t;
using metadata = uhd::rx_metadata_t;

//! After an overflow, UHD restarts an RFNoC radio this much later.
constexpr seconds rfnoc_restart{ 0.05 };

class rx_streamer : public uhd::rx_streamer
{
public:
    rx_streamer(std::shared_ptr<board> radio, const uhd::stream_args_t& args)
        : d_radio(std::move(radio)),
          d_config(d_radio->config),
          d_format(args),
          d_channels(channels_of(args, d_config.model.rx_channels))
    {
        // The channels of a B2xx take turns on one bus from its converters.
        if (d_config.model.family == family::b2xx &&
            d_radio->clock * d_channels.size() > d_config.model.clock.high) {
            throw uhd::value_error("two channels allow a master clock of 30.72 MHz");
        }
        if (d_config.room) { // now, so that the stream does not start late
            d_config.room->responses(d_radio->tuning_of(d_radio->rx[d_channels[0]]).rate);
        }
    }

    ~rx_streamer() override { stream(0); }

    size_t get_num_channels() const override { return d_channels.size(); }
    size_t get_max_num_samps() const override { return packet_size; }

    void issue_stream_cmd(const command& order) override
    {
        if (order.stream_mode == command::STREAM_MODE_STOP_CONTINUOUS) {
            return stream(0);
        }
        const std::lock_guard lock(d_mutex);
        if (d_quota.left() == 0) {
            start(order.stream_now ? d_radio->time() : order.time_spec);
        }
        const bool continuous =
            order.stream_mode == command::STREAM_MODE_START_CONTINUOUS;
        stream(continuous ? sample_quota::endless : order.num_samps);
    }

    size_t recv(const buffs_type& buffers,
                const size_t count,
                metadata& about,
                const double timeout,
                const bool one_packet) override
    {
        about.reset();
        if (d_quota.left() == 0) {
            std::this_thread::sleep_for(seconds(timeout));
        }
        const std::lock_guard lock(d_mutex);
        size_t received = 0;
        if (d_quota.left() > 0 && finish_gap(timeout)) {
            about.has_time_spec = true;
            about.time_spec = d_start + uhd::time_spec_t::from_ticks(d_elapsed, d_rate);
            received =
                fill(buffers, one_packet ? std::min(count, packet_size) : count, timeout);
            about.end_of_burst = d_quota.left() == 0;
        }
        if (received == 0 && count > 0) {
            about.error_code = explain_nothing();
        }
        return received;
    }

    // Not marked as an override, because only later versions of UHD declare it.
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, const size_t)
    {
    }

private:
    void start(const uhd::time_spec_t& time)
    {
        d_rate = d_radio->tuning_of(d_radio->rx[d_channels[0]]).rate;
        for (const size_t channel : d_channels) {
            if (d_radio->tuning_of(d_radio->rx[channel]).rate != d_rate) {
                throw uhd::value_error("the channels of a stream differ in sample rate");
            }
        }
        d_start = time;
        d_origin = d_radio->instant_of(time);
        d_elapsed = d_gap = 0;

        // Behind too slow a connection the buffer fills, and is lost, again and again.
        const double shortfall = d_radio->shortfall(d_rate * d_channels.size());
        const bool congested = shortfall > 0 && !d_config.overflow;
        d_scheduled_gap = congested ? d_config.rx_buffer : d_config.gap;
        d_front_end.emplace(*d_radio,
                            d_channels,
                            congested ? d_scheduled_gap / shortfall : d_config.overflow);
    }

    //! Sets how many more samples the host gets.
    void stream(uint64_t count)
    {
        if ((d_quota.set(count) > 0) != (count > 0)) {
            d_radio->medium->listen(count > 0);
        }
    }

    size_t fill(const buffs_type& buffers, size_t count, double timeout)
    {
        size_t filled = 0;
        while (filled < count && d_quota.left() > 0 && !overrun()) {
            const instant deadline = now() + seconds(timeout);
            const auto wanted = std::min<uint64_t>(count - filled, d_quota.left());
            const size_t due = await(wanted, deadline);
            const size_t step = due > 0 ? d_front_end->read(due, deadline) : 0;
            if (step == 0) {
                break;
            }
            for (size_t port = 0; port < d_channels.size(); port++) {
                d_format.write(d_front_end->samples(port), buffers[port], filled, step);
            }
            filled += step;
            d_elapsed += step;
            if (d_quota.spend(step)) {
                d_radio->medium->listen(false);
            }
        }
        return filled;
    }

    //! Discards the samples that an overflow loses. False if some have yet to come.
    bool finish_gap(double timeout)
    {
        while (d_gap > 0) {
            const instant deadline = now() + seconds(timeout);
            const size_t due = await(d_gap, deadline);
            const size_t step = due > 0 ? d_front_end->skip(due, deadline) : 0;
            if (step == 0) {
                return false;
            }
            d_gap -= step;
            d_elapsed += step;
        }
        return true;
    }

    //! When the next sample comes, in real time. A transmitter's delays are its own
    //! fault.
    instant next_due() const
    {
        return d_origin + d_front_end->stalled() + seconds(d_elapsed / d_rate);
    }

    //! Waits until count samples, or a packet, have come. Returns how many, or 0.
    size_t await(uint64_t count, instant deadline) const
    {
        count = std::min<uint64_t>(count, packet_size);
        if (!d_config.realtime) {
            return count;
        }
        const instant complete = next_due() + seconds(count / d_rate);
        std::this_thread::sleep_until(std::min(complete, deadline));
        return complete <= deadline ? count : 0;
    }

    double backlog() const { return (now() - next_due()).count() * d_rate; }

    bool overrun() const { return d_config.realtime && backlog() > d_config.rx_buffer; }

    metadata::error_code_t explain_nothing()
    {
        if (d_quota.left() == 0 || d_gap > 0) {
            return metadata::ERROR_CODE_TIMEOUT;
        }
        if (overrun()) {
            d_gap = backlog();
        } else if (d_front_end->take_overflow()) {
            d_gap = d_scheduled_gap;
        } else {
            return metadata::ERROR_CODE_TIMEOUT;
        }
        if (d_config.model.family == family::rfnoc) {
            d_gap += rfnoc_restart.count() * d_rate;
        }
        return metadata::ERROR_CODE_OVERFLOW;
    }

    const std::shared_ptr<board> d_radio;
    const settings& d_config;
    const host_format d_format;
    const std::vector<size_t> d_channels;
    sample_quota d_quota; // a stop takes no lock, so as not to wait

    std::mutex d_mutex;
    std::optional<front_end> d_front_end;
    uhd::time_spec_t d_start;
    instant d_origin;
    double d_rate = 0;
    uint64_t d_elapsed = 0; // samples since the start, the lost ones included
    uint64_t d_gap = 0;
    uint64_t d_scheduled_gap = 0;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<board> radio,
                                        const uhd::stream_args_t& args)
{
    return std::make_shared<rx_streamer>(std::move(radio), args);
}

} // namespace gr::dcma::virtual_usrp
