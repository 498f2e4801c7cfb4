// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_demodulator.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

constexpr double phase_spread = 0.2;    // radians
constexpr double turn_spread = 3e-3;    // radians a bit
constexpr double turn_wander = 3e-4;    // radians a bit, each bit
constexpr double timing_goal = 0.03;    // standard deviation, in 1/bandwidth
constexpr size_t retiming_interval = 8; // pulses, once the goal is met
constexpr double level_memory = 128;    // pulses

} // namespace

burst_demodulator::burst_demodulator(pulse_follower follower,
                                     const burst_settings& settings)
    : d_settings(settings),
      d_follower(std::move(follower)),
      d_coherent{ frame::decoder(settings.code) },
      d_envelope{ frame::decoder(settings.code) }
{
    d_packet.payload.reserve(frame::max_payload);
}

void burst_demodulator::begin(const burst_lock& lock)
{
    for (auto* detector : { &d_coherent, &d_envelope }) {
        detector->decoder.reset();
        detector->busy = true;
    }
    d_lock = lock;
    d_follower.follow(lock.course);
    d_follower.advance();
    d_carrier = kalman_filter(lock.turn, phase_spread, turn_spread, turn_wander);
    d_phase = lock.phase;
    d_level = lock.levels.level;
    d_pulses = 0;
}

burst_demodulator::status burst_demodulator::read()
{
    status state = status::reading;
    while (busy() && d_follower.arrived()) {
        state = read_bit();
        d_follower.advance();
    }
    return state;
}

const packet& burst_demodulator::result()
{
    d_packet.payload = d_winner->decoder.payload();
    d_packet.code = d_settings.code;
    d_packet.snr_db = -10 * std::log10(d_lock.levels.variance);
    d_packet.carrier_offset = d_lock.course.carrier_offset;
    d_packet.sample = std::max<int64_t>(d_lock.start.rounded(), 0);
    return d_packet;
}

burst_demodulator::status burst_demodulator::read_bit()
{
    d_phase += d_carrier.advance();
    const auto aligned = std::complex<double>(d_follower.measure() - d_lock.levels.bias) *
                         std::polar(1 / d_level, -d_phase);
    const double envelope = std::sqrt(std::norm(aligned));
    // Where the densities of a gap's envelope and of a pulse's cross.
    const double threshold = std::sqrt(0.25 + 1.75 * d_lock.levels.variance);
    if (envelope > threshold) {
        track(aligned, envelope);
    }
    const status state = push(d_coherent, 2 * aligned.real() - 1);
    return d_envelope.busy ? push(d_envelope, 2 * (envelope - threshold)) : state;
}

burst_demodulator::status burst_demodulator::push(detector& detector, float soft)
{
    if (!detector.busy) {
        return status::reading;
    }
    const status state = detector.decoder.push(soft);
    detector.busy = state == status::reading;
    if (state == status::complete || state == status::unsupported) {
        d_winner = &detector;
        abandon();
    }
    return state;
}

//! Learns phase, level and timing from a pulse. The limits keep a spike from doing harm.
void burst_demodulator::track(std::complex<double> aligned, double envelope)
{
    const float variance = d_lock.levels.variance;
    d_phase += d_carrier.correct(std::clamp(aligned.imag(), -1.0, 1.0),
                                 std::max(variance, 1e-3f));
    d_level *= 1 + std::min(envelope - 1, 1.0) / level_memory;

    const double goal = timing_goal * d_settings.oversampling;
    if (++d_pulses % retiming_interval == 0 ||
        d_follower.present().clock.variance() > goal * goal) {
        d_follower.retime(d_level, variance);
    }
}

} // namespace gr::dcma::kernels
