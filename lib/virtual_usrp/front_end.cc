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

} // namespace

front_end::front_end(air& medium, const settings& config, double rate)
    : d_medium(medium),
      d_noise_power(config.noise * config.noise),
      d_dc(config.dc),
      d_idle_period(std::max(seconds(packet_size / rate), shortest_idle_period)),
      d_path({ { gr_complex(std::pow(10, -config.loss / 20)) } },
             { { config.delay * rate } },
             { std::remainder(config.cfo / rate, 1) },
             { config.ppm * 1e-6 },
             oversampling),
      d_noise(config.seed, 0),
      d_overflows(config.overflow)
{
}

size_t front_end::read(sc16* out, size_t count, instant deadline)
{
    gr_complex* const mixed = d_mixed.data();
    size_t made;
    while ((made = d_path.mix(&mixed, std::min(count, packet_size))) == 0) {
        if (d_heard_used == d_heard_count && (d_overflow_due || !refill(deadline))) {
            return 0;
        }
        d_heard_used +=
            d_path.write(0, &d_heard[d_heard_used], d_heard_count - d_heard_used);
    }
    d_noise.add(mixed, made, d_noise_power);
    std::for_each(mixed, mixed + made, [this](gr_complex& sample) { sample += d_dc; });
    quantise(mixed, out, made);
    return made;
}

bool front_end::take_overflow() { return std::exchange(d_overflow_due, false); }

// Takes a packet from the air, or one of silence once nobody has sent for that long.
bool front_end::refill(instant deadline)
{
    std::array<sc16, packet_size> packet{};
    size_t count = 0;
    for (instant until = d_quiet_since + d_idle_period; count == 0;
         until = now() + d_idle_period) {
        count = d_medium.read(
            packet.data(), d_overflows.allow(packet_size), std::min(until, deadline));
        d_overflow_due = d_overflows.pass(count);
        if (count == 0 && now() >= until && d_medium.idle()) {
            count = packet_size;
        } else if (count == 0 && now() >= deadline) {
            return false;
        }
    }
    expand(packet.data(), d_heard.data(), count);
    d_heard_count = count;
    d_heard_used = 0;
    d_quiet_since = now();
    return true;
}

} // namespace gr::dcma::virtual_usrp
