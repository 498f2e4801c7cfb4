// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"
#include "streamers.h"

#include <optional>
#include <thread>
#include <utility>

namespace gr::dcma::virtual_usrp {

namespace {

using command = uhd::stream_cmd_t;
using metadata = uhd::rx_metadata_t;

constexpr uint64_t endless = std::numeric_limits<uint64_t>::max();

class rx_streamer : public uhd::rx_streamer
{
public:
    rx_streamer(std::shared_ptr<board> radio, const uhd::stream_args_t& args)
        : d_radio(std::move(radio)), d_format(args)
    {
    }

    ~rx_streamer() override { stream(0); }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_size; }

    void issue_stream_cmd(const command& order) override
    {
        if (order.stream_mode == command::STREAM_MODE_STOP_CONTINUOUS) {
            return stream(0);
        }
        const std::lock_guard lock(d_mutex);
        if (d_remaining == 0) {
            d_start = order.stream_now ? d_radio->time() : order.time_spec;
            d_rate = d_radio->rx_rate;
            d_elapsed = 0;
            d_front_end.emplace(*d_radio->medium, d_radio->config, d_rate);
        }
        const bool continuous =
            order.stream_mode == command::STREAM_MODE_START_CONTINUOUS;
        stream(continuous ? endless : order.num_samps);
    }

    size_t recv(const buffs_type& buffers,
                const size_t count,
                metadata& about,
                const double timeout,
                const bool one_packet) override
    {
        about.reset();
        if (d_remaining == 0) {
            std::this_thread::sleep_for(seconds(timeout));
        }
        const std::lock_guard lock(d_mutex);
        size_t received = 0;
        if (d_remaining > 0 && finish_gap(timeout)) {
            about.has_time_spec = true;
            about.time_spec = d_start + uhd::time_spec_t::from_ticks(d_elapsed, d_rate);
            received = fill(
                buffers[0], one_packet ? std::min(count, packet_size) : count, timeout);
            about.end_of_burst = d_remaining == 0;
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
    //! Sets how many more samples the host gets.
    void stream(uint64_t count)
    {
        if ((d_remaining.exchange(count) > 0) != (count > 0)) {
            d_radio->medium->listen(count > 0);
        }
    }

    size_t fill(void* buffer, size_t count, double timeout)
    {
        count = std::min<uint64_t>(count, d_remaining);
        size_t filled = 0;
        while (filled < count && d_remaining > 0) {
            const size_t step = digitise(count - filled, timeout);
            if (step == 0) {
                break;
            }
            d_format.write(d_packet.data(), buffer, filled, step);
            filled += step;
        }
        if (const uint64_t remaining = d_remaining; remaining != endless) {
            stream(remaining - std::min<uint64_t>(remaining, filled));
        }
        return filled;
    }

    //! Discards the samples that an overflow loses. False if some have yet to come.
    bool finish_gap(double timeout)
    {
        while (d_gap > 0) {
            const size_t step = digitise(d_gap, timeout);
            if (step == 0) {
                return false;
            }
            d_gap -= step;
        }
        return true;
    }

    size_t digitise(size_t count, double timeout)
    {
        count = d_front_end->read(d_packet.data(), count, now() + seconds(timeout));
        d_elapsed += count;
        return count;
    }

    metadata::error_code_t explain_nothing()
    {
        if (d_remaining > 0 && d_front_end->take_overflow()) {
            d_gap = d_radio->config.gap;
            return metadata::ERROR_CODE_OVERFLOW;
        }
        return metadata::ERROR_CODE_TIMEOUT;
    }

    const std::shared_ptr<board> d_radio;
    const host_format d_format;
    std::atomic<uint64_t> d_remaining = 0; // a stop takes no lock, so as not to wait

    std::mutex d_mutex;
    std::optional<front_end> d_front_end;
    std::array<sc16, packet_size> d_packet;
    uhd::time_spec_t d_start;
    double d_rate = 0;
    uint64_t d_elapsed = 0; // samples since the start, the lost ones included
    uint64_t d_gap = 0;
};

} // namespace

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<board> radio,
                                        const uhd::stream_args_t& args)
{
    return std::make_shared<rx_streamer>(std::move(radio), args);
}

} // namespace gr::dcma::virtual_usrp
