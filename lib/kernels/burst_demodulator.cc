// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst_demodulator.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

constexpr double phase_spread = 0.2;    // radians
constexpr double turn_spread = 3e-3;    // radians a bit
constexpr double turn_wander = 3e-4;    // radians a bit, each bit
constexpr double timing_goal = 0.03;    // standard deviation, in 1/bandwidth
constexpr size_t retiming_interval = 8; // pulses, once the goal is met
constexpr double coherence_memory = 16; // pulses
constexpr double level_memory = 128;    // pulses

} // namespace

burst_demodulator::burst_demodulator(pulse_follower follower,
                                     const burst_settings& settings)
    : d_settings(settings), d_follower(std::move(follower)), d_decoder(settings.code)
{
}

void burst_demodulator::begin(const burst_lock& lock)
{
    d_busy = true;
    d_lock = lock;
    d_follower.follow(lock.course);
    d_follower.advance();
    d_decoder.reset();
    d_carrier = tracker(lock.turn, phase_spread, turn_spread, turn_wander);
    d_phase = lock.phase;
    d_level = lock.levels.level;
    d_coherence = 1;
    d_pulses = 0;
}

burst_demodulator::status burst_demodulator::read()
{
    status state = status::reading;
    while (d_busy && d_follower.arrived()) {
        state = d_decoder.push(next_soft_value());
        d_busy = state == status::reading;
        d_follower.advance();
    }
    return state;
}

packet burst_demodulator::result() const
{
    return { d_decoder.payload(),
             d_settings.code,
             -10 * std::log10(d_lock.levels.variance),
             d_lock.course.carrier_offset,
             uint64_t(std::max<int64_t>(d_lock.start.rounded(), 0)) };
}

float burst_demodulator::next_soft_value()
{
    d_phase += d_carrier.advance();
    const auto aligned = std::complex<double>(d_follower.measure() - d_lock.levels.bias) *
                         std::polar(1 / d_level, -d_phase);
    const double variance = d_lock.levels.variance;
    const double envelope = std::sqrt(std::norm(aligned));
    const double envelope_threshold = std::sqrt(0.25 + 1.75 * variance);
    if (envelope > envelope_threshold) {
        d_coherence += (aligned.real() / envelope - d_coherence) / coherence_memory;
    }

    // Noise alone takes about twice its variance off the coherence.
    const bool coherent = d_coherence > 0.95 - 4 * variance;
    const double statistic = coherent ? aligned.real() : envelope;
    const double soft = 2 * (statistic - (coherent ? 0.5 : envelope_threshold));
    if (soft > 0) {
        track(aligned, statistic);
    }
    return soft;
}

//! Learns phase, level and timing from a pulse. The limits keep a spike from doing harm.
void burst_demodulator::track(std::complex<double> aligned, double statistic)
{
    const float variance = d_lock.levels.variance;
    d_phase += d_carrier.correct(std::clamp(aligned.imag(), -1.0, 1.0),
                                 std::max(variance, 1e-3f));
    d_level *= 1 + std::min(statistic - 1, 1.0) / level_memory;

    const double goal = timing_goal * d_settings.oversampling;
    if (++d_pulses % retiming_interval == 0 ||
        d_follower.present().clock.variance() > goal * goal) {
        d_follower.retime(d_level, variance);
    }
}

} // namespace gr::dcma::kernels
