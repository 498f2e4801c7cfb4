// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"

#include <cmath>
#include <utility>

namespace gr::dcma::virtual_usrp {

namespace {

//! The path is flat over the 80 % of the rate that a USRP can use.
constexpr double oversampling = 1.25;

//! Silence comes no faster than a packet in this time, so that waiting costs little.
constexpr seconds shortest_idle_period{ 2e-3 };

//! Radians from one antenna to the next. Any value serves that is not a special case.
constexpr double antenna_phase = 2;

kernels::path_mixer
make_path(const settings& config, const std::vector<size_t>& channels, double rate)
{
    kernels::matrix<gr_complex> gains;
    for (const size_t channel : channels) {
        gains.push_back({ gr_complex(
            std::polar(std::pow(10, -config.loss / 20), antenna_phase * channel)) });
    }
    kernels::path_mixer path{ gains,
                              kernels::matrix<double>(channels.size(),
                                                      { config.delay * rate }),
                              { std::remainder(config.cfo / rate, 1) },
                              { config.ppm * 1e-6 },
                              oversampling };
    if (config.room) {
        const auto drawn = config.room->responses(rate);
        kernels::matrix<kernels::multipath> responses;
        for (const size_t channel : channels) {
            responses.push_back({ drawn[channel] });
        }
        path.set_responses(std::move(responses));
    }
    return path;
}

seconds idle_period(const settings& config, double rate)
{
    return config.realtime ? seconds(0)
                           : std::max(seconds(packet_size / rate), shortest_idle_period);
}

} // namespace

front_end::front_end(board& radio,
                     const std::vector<size_t>& channels,
                     uint64_t overflow_period)
    : d_medium(*radio.medium),
      d_config(radio.config),
      d_idle_period(idle_period(d_config, radio.tuning_of(radio.rx[channels[0]]).rate)),
      d_path(make_path(d_config, channels, radio.tuning_of(radio.rx[channels[0]]).rate)),
      d_overflows(overflow_period)
{
    for (const size_t channel : channels) {
        d_ports.push_back(
            { { radio, radio.rx[channel] }, { d_config.seed, uint32_t(channel) } });
    }
}

size_t front_end::read(size_t count, instant deadline)
{
    std::array<gr_complex*, max_rx_channels> mixed;
    std::transform(d_ports.begin(), d_ports.end(), mixed.begin(), [](port& each) {
        return each.mixed.data();
    });
    size_t made;
    while ((made = d_path.mix(mixed.data(), std::min(count, packet_size))) == 0) {
        if (d_heard_used == d_heard_count && (d_overflow_due || !refill(deadline))) {
            return 0;
        }
        d_heard_used +=
            d_path.write(0, &d_heard[d_heard_used], d_heard_count - d_heard_used);
    }
    for (port& each : d_ports) {
        convert(each, made);
    }
    return made;
}

size_t front_end::skip(size_t count, instant deadline)
{
    if (d_heard_used == d_heard_count && !refill(deadline)) {
        return 0;
    }
    count = std::min(count, d_heard_count - d_heard_used);
    d_heard_used += count;
    d_overflow_due &= d_heard_used < d_heard_count; // none starts within another's gap
    return count;
}

bool front_end::take_overflow() { return std::exchange(d_overflow_due, false); }

void front_end::convert(port& port, size_t count) const
{
    gr_complex* const samples = port.mixed.data();
    port.stage.process(samples, count);
    if (d_config.noise > 0) {
        port.noise.add(samples, count, d_config.noise * d_config.noise);
    }
    const float dc = d_config.dc;
    std::for_each(samples, samples + count, [dc](gr_complex& sample) { sample += dc; });
    quantise(samples, port.converted.data(), count);
}

// Takes a packet from the air, or one of silence once nobody has sent for that long.
bool front_end::refill(instant deadline)
{
    std::array<sc16, packet_size> packet{};
    const auto listen = [&](instant until) {
        const size_t count = d_medium.read(
            packet.data(), d_overflows.allow(packet_size), std::min(until, deadline));
        d_overflow_due |= d_overflows.pass(count);
        return count == 0 && now() >= until && d_medium.idle() ? packet_size : count;
    };

    size_t count = listen(d_quiet_since + d_idle_period);
    while (count == 0 && now() < deadline) {
        const instant before = now();
        count = listen(before + std::max(d_idle_period, shortest_idle_period));
        d_stalled += now() - before;
    }
    if (count == 0) {
        return false;
    }
    expand(packet.data(), d_heard.data(), count);
    d_heard_count = count;
    d_heard_used = 0;
    d_quiet_since = now();
    return true;
}

} // namespace gr::dcma::virtual_usrp
