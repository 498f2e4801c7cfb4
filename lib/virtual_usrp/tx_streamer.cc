// SPDX-License-Identifier: GPL-3.0-or-later
#include "streamers.h"

#include <uhd/utils/log.hpp>

#include <array>
#include <system_error>
#include <thread>
#include <utility>

namespace gr::dcma::virtual_usrp {

namespace {

using event = uhd::async_metadata_t;

//! How far the host may run ahead of the sample clock: the depth of a radio's buffer.
constexpr seconds lead{ 0.02 };

class tx_streamer : public uhd::tx_streamer
{
public:
    tx_streamer(std::shared_ptr<board> radio, const uhd::stream_args_t& args)
        : d_radio(std::move(radio)),
          d_format(args),
          d_underflows(d_radio->config.underflow)
    {
    }

    ~tx_streamer() override { d_radio->medium->end_burst(); }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_size; }

    size_t send(const buffs_type& buffers,
                const size_t count,
                const uhd::tx_metadata_t& metadata,
                const double timeout) override
    {
        size_t sent = 0;
        while (sent < count && finish_gap(timeout)) {
            const size_t step = d_underflows.allow(std::min(count - sent, packet_size));
            d_format.read(buffers[0], sent, d_packet.data(), step);
            if (!radiate(step, timeout)) {
                break;
            }
            sent += step;
            if (d_underflows.pass(step)) {
                d_radio->report(event::EVENT_CODE_UNDERFLOW);
                d_gap = d_radio->config.gap;
            }
        }
        if (sent == count && metadata.end_of_burst && std::exchange(d_in_burst, false)) {
            d_radio->medium->end_burst();
            d_radio->report(event::EVENT_CODE_BURST_ACK);
        }
        return sent;
    }

    bool recv_async_msg(event& report, double timeout) override
    {
        return d_radio->next_report(report, timeout);
    }

    // Not marked as an override, because only later versions of UHD declare it.
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, const size_t)
    {
    }

private:
    //! Sends the silence that an underflow leaves. False on a timeout.
    bool finish_gap(double timeout)
    {
        while (d_gap > 0) {
            const size_t step = std::min<uint64_t>(d_gap, packet_size);
            d_packet.fill({});
            if (!radiate(step, timeout)) {
                return false;
            }
            d_gap -= step;
        }
        return true;
    }

    //! Puts the packet on the air, no faster than the sample clock. False on a timeout.
    bool radiate(size_t count, double timeout)
    {
        std::this_thread::sleep_until(d_busy_until - lead);
        try {
            if (!d_radio->medium->write(
                    d_packet.data(), count, now() + seconds(timeout))) {
                return false;
            }
        } catch (const std::system_error& error) {
            // An exception would end the sink's thread, and leave its flowgraph hanging.
            if (!std::exchange(d_failed, true)) {
                UHD_LOG_ERROR("VIRTUAL", error.what());
            }
            d_radio->report(event::EVENT_CODE_SEQ_ERROR);
        }
        d_in_burst = true;
        d_busy_until = std::max(d_busy_until, now()) + seconds(count / d_radio->tx_rate);
        return true;
    }

    const std::shared_ptr<board> d_radio;
    const host_format d_format;
    fault_schedule d_underflows;
    std::array<sc16, packet_size> d_packet;
    uint64_t d_gap = 0;
    instant d_busy_until = now();
    bool d_in_burst = false;
    bool d_failed = false;
};

} // namespace

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<board> radio,
                                        const uhd::stream_args_t& args)
{
    return std::make_shared<tx_streamer>(std::move(radio), args);
}

} // namespace gr::dcma::virtual_usrp
