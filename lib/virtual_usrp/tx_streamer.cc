// SPDX-License-Identifier: GPL-3.0-or-later
#include "analogue.h"
#include "streamers.h"

#include <uhd/utils/log.hpp>

#include <array>
#include <system_error>
#include <thread>
#include <utility>

namespace gr::dcma::virtual_usrp {

namespace {

using event = uhd::async_metadata_t;

//! How far the host may run ahead of the sample clock while time stretches.
constexpr seconds stretched_lead{ 0.02 };

//! From the host to the connector, for a burst that names no time.
constexpr seconds latency{ 1e-3 };

class tx_streamer : public uhd::tx_streamer
{
public:
    tx_streamer(std::shared_ptr<board> radio, const uhd::stream_args_t& args)
        : d_radio(std::move(radio)),
          d_config(d_radio->config),
          d_format(args),
          d_stage(*d_radio, d_radio->tx)
    {
        channels_of(args, 1);
    }

    ~tx_streamer() override { d_radio->medium->end_burst(); }

    size_t get_num_channels() const override { return 1; }
    size_t get_max_num_samps() const override { return packet_size; }

    size_t send(const buffs_type& buffers,
                const size_t count,
                const uhd::tx_metadata_t& metadata,
                const double timeout) override
    {
        if (count > 0 && !d_in_burst) {
            begin_burst(metadata);
        }
        size_t sent = 0;
        while (sent < count && finish_gap(timeout)) {
            const size_t step = d_underflows.allow(std::min(count - sent, packet_size));
            d_format.read(buffers[0], sent, d_packet.data(), step);
            if (!radiate(step, timeout)) {
                break;
            }
            sent += step;
            if (d_underflows.pass(step)) {
                underflow(d_scheduled_gap);
            }
        }
        if (sent == count && metadata.end_of_burst && d_in_burst) {
            end_burst(timeout);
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
    double rate() const { return d_radio->tuning_of(d_radio->tx).rate; }

    void begin_burst(const uhd::tx_metadata_t& metadata)
    {
        d_in_burst = true;
        if (d_config.realtime) {
            const instant start = metadata.has_time_spec
                                      ? d_radio->instant_of(metadata.time_spec)
                                      : now() + latency;
            d_busy_until = std::max(d_busy_until, start);
        }
        // Behind too slow a connection the buffer runs dry, and fills, again and again.
        const double shortfall = d_radio->shortfall(rate());
        const bool congested = shortfall > 0 && !d_config.underflow;
        d_scheduled_gap = congested ? d_config.tx_buffer : d_config.gap;
        d_underflows.set_period(congested ? d_scheduled_gap * (1 / shortfall - 1)
                                          : d_config.underflow);
    }

    void end_burst(double timeout)
    {
        if (d_config.model.family != family::ideal) {
            d_packet.fill({});
            radiate(filter_span, timeout);
        }
        d_in_burst = false;
        d_radio->medium->end_burst();
        d_radio->report(event::EVENT_CODE_BURST_ACK);
    }

    void underflow(uint64_t gap)
    {
        d_radio->report(event::EVENT_CODE_UNDERFLOW);
        d_gap += gap;
    }

    //! Sends the silence that an underflow leaves. False on a timeout.
    bool finish_gap(double timeout)
    {
        // The receiver has waited meanwhile, so a token gap does the damage.
        if (const seconds late = now() - d_busy_until;
            d_config.realtime && late > seconds(0)) {
            underflow(std::min<double>(late.count() * rate(), d_config.gap));
            d_busy_until = now() + latency;
        }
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
        const seconds lead =
            d_config.realtime ? seconds(d_config.tx_buffer / rate()) : stretched_lead;
        std::this_thread::sleep_until(d_busy_until - lead);
        try {
            // The filters must not see a packet twice, so it waits for room first.
            if (!d_radio->medium->await_room(now() + seconds(timeout))) {
                return false;
            }
            shape(count);
            d_radio->medium->write(d_packet.data(), count);
        } catch (const std::system_error& error) {
            // An exception would end the sink's thread, and leave its flowgraph hanging.
            if (!std::exchange(d_failed, true)) {
                UHD_LOG_ERROR("VIRTUAL", error.what());
            }
            d_radio->report(event::EVENT_CODE_SEQ_ERROR);
        }
        if (!d_config.realtime) {
            d_busy_until = std::max(d_busy_until, now());
        }
        d_busy_until += seconds(count / rate());
        return true;
    }

    //! Passes the packet through the filters and the gain.
    void shape(size_t count)
    {
        if (d_stage.transparent()) {
            return;
        }
        std::array<gr_complex, packet_size> samples;
        expand(d_packet.data(), samples.data(), count);
        if (!d_config.analyser.empty()) {
            if (!d_analyser) {
                d_analyser.emplace(d_config.analyser, d_radio->tuning_of(d_radio->tx));
            }
            d_analyser->record(samples.data(), count);
        }
        d_stage.process(samples.data(), count);
        quantise(samples.data(), d_packet.data(), count);
    }

    const std::shared_ptr<board> d_radio;
    const settings& d_config;
    const host_format d_format;
    analogue_stage d_stage;
    std::optional<analyser> d_analyser;
    fault_schedule d_underflows{ 0 };
    std::array<sc16, packet_size> d_packet;
    uint64_t d_gap = 0;
    uint64_t d_scheduled_gap = 0;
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
