// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/packet_station.h"

#include "core/checks.h"
#include "core/limits.h"

#include <algorithm>

namespace gr::dcma::kernels::joint {

namespace {

detector::settings for_packets(detector::settings settings)
{
    settings.packets = true;
    return settings;
}

} // namespace

packet_station::packet_station(const pulse_list& pulses,
                               const std::vector<int>& codes,
                               detector::settings settings,
                               handlers handlers)
    : d_period(settings.samples_per_bit),
      d_handlers(std::move(handlers)),
      d_detector(pulses, for_packets(settings))
{
    check_range("number of codes", codes.size(), pulses.size(), pulses.size());
    d_packet.payload.reserve(frame::max_payload);
    for (const int code : codes) {
        d_users.push_back({ { code, d_period }, { code, d_period } });
    }
}

void packet_station::set_codes(const pulse_list& pulses, const std::vector<int>& codes)
{
    check_range("number of codes", codes.size(), pulses.size(), pulses.size());
    std::vector<user_state> users;
    for (const int code : codes) {
        users.push_back({ { code, d_period }, { code, d_period } });
    }
    look_ahead(); // for the codes that go
    d_detector.set_pulses(pulses);
    for (auto& user : users) {
        const auto same = std::find_if(d_users.begin(), d_users.end(), [&](auto& old) {
            return old.frames.code() == user.frames.code();
        });
        if (same != d_users.end()) {
            user = *same;
        }
    }
    d_users = std::move(users);
}

void packet_station::process(const gr_complex* const* in, size_t count)
{
    for (size_t done = 0; done < count; read()) {
        std::array<const gr_complex*, max_antennas> rest;
        for (size_t a = 0; a < d_detector.antennas(); a++) {
            rest[a] = in[a] + done;
        }
        done += d_detector.process(rest.data(), count - done);
    }
}

void packet_station::look_ahead()
{
    d_detector.checkpoint();
    for (auto& user : d_users) {
        user.spare = user.frames;
    }
    while (d_detector.finish()) {
        read();
    }
    d_detector.rewind();
    for (auto& user : d_users) {
        std::swap(user.spare, user.frames);
    }
}

void packet_station::finish()
{
    while (d_detector.finish()) {
        read();
    }
    for (auto& user : d_users) {
        user.frames.reset();
        user.delivered.reset();
    }
}

void packet_station::read()
{
    for (size_t index = 0; index < d_users.size(); index++) {
        auto& user = d_users[index];
        for (const auto& symbol : d_detector.decisions(index)) {
            user.locked = symbol.locked;
            const auto status = user.frames.push(symbol, d_decoder);
            const auto& info = user.frames.info();
            if (status == deframer::status::unsupported) {
                d_handlers.unsupported();
            } else if (status == deframer::status::complete &&
                       !(user.delivered &&
                         info.sample <
                             *user.delivered + frame::preamble_pulses * d_period)) {
                user.delivered = info.sample;
                d_packet.payload = d_decoder.payload();
                d_packet.code = user.frames.code();
                d_packet.snr_db = info.snr_db();
                d_packet.carrier_offset = d_detector.carrier_offset(index, symbol);
                d_packet.sample = std::max<int64_t>(info.sample, 0);
                d_packet.delay_spread = d_detector.delay_spread(index, symbol);
                d_handlers.deliver(d_packet);
            }
        }
    }
}

} // namespace gr::dcma::kernels::joint
