// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/stream/pulse_receiver.h"

#include "core/checks.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

using verdict = pulse_search::verdict;

constexpr size_t window_bits = pulse_search::window_bits;

// Significance that a peak needs in a new place, and where one was expected.
constexpr double significant = 7, still_there = 4;

// Bits between searches while locked, to a likely peak and to a certain one.
constexpr size_t wary_interval = 1024, trusting_interval = 16384;

// The faint ends of a phaser's pulse are a quarter of its length, and worth 0.01 dB.
constexpr double neglected_energy = 2e-3;

constexpr double clock_wander = 5e-8; // relative change of the rate, each bit
constexpr double timing_goal = 0.02;  // standard deviation, in 1/bandwidth
constexpr size_t retiming_interval = 16;

//! How far a pulse may hang over either end of the stream and still count as a bit.
double overhang(size_t pulse_length, double samples_per_bit)
{
    return std::min<double>(pulse_length, samples_per_bit) / 2;
}

//! False for a NaN too.
bool is_sane(float power) { return power < slicer::strongest * slicer::strongest; }

} // namespace

pulse_receiver::pulse_receiver(const std::vector<gr_complex>& pulse,
                               const settings& settings)
    : d_settings(settings),
      d_bank(pulse, settings.oversampling, neglected_energy),
      d_search(pulse, settings.samples_per_bit, settings.oversampling),
      d_margin(std::ceil(settings.oversampling / 2) + 1),
      d_window(d_search.span() + d_search.lead(), 2 * d_search.lead() + 2 * d_margin)
{
    check_range("timing in samples",
                settings.start.value_or(0),
                -overhang(pulse.size(), 1e9),
                1e12);
    check_range("phase", settings.phase.value_or(0), -1e6, 1e6);
    d_amplitudes.reserve(window_bits);
    reset();
}

void pulse_receiver::set_threshold(std::optional<float> threshold)
{
    check_range("threshold", threshold.value_or(0), 0, 1e18);
    d_fixed_threshold = threshold;
}

void pulse_receiver::reset()
{
    const double period = d_settings.samples_per_bit;
    d_window.reset();
    d_next = sample_time() +
             d_settings.start.value_or(period / 2 - overhang(d_bank.length(), period));
    d_clock = {};
    d_carrier = carrier_loop(d_settings.phase.value_or(0));
    d_levels = {};
    d_locked = false;
    d_proven_level = 0;
    d_search_interval = d_bits_to_search = d_bits_since_retiming = 0;
}

void pulse_receiver::process(const gr_complex* in,
                             size_t count,
                             std::vector<decision>& out)
{
    d_window.lend(in, count);
    while (d_bits_to_search == 0 ? search(window_bits) : decide(out)) {
    }
    d_window.release();
}

void pulse_receiver::finish(std::vector<decision>& out)
{
    const double period = d_settings.samples_per_bit;
    const auto last = sample_time{ d_window.end() } +
                      (overhang(d_bank.length(), period) - d_bank.length());
    d_window.close();
    // A search may move the next pulse by half a bit, into the stream or out of it.
    while (d_window.end() > 0 && last - d_next >= (d_bits_to_search ? 0 : -period / 2)) {
        if (d_bits_to_search > 0) {
            decide(out);
        } else if (const size_t left = (last - d_next) / period + 1.5;
                   d_locked && left < window_bits / 2) {
            d_bits_to_search = window_bits; // too few to learn anything new from
        } else {
            search(std::min(left, window_bits));
        }
    }
    reset();
}

bool pulse_receiver::search(size_t bits)
{
    const auto* samples = d_window.view(d_next.whole - d_search.lead(), d_search.span());
    if (!samples) {
        return false;
    }
    auto peak = d_search.find(samples, bits, d_clock.rate());
    peak.offset -= d_next.fraction;

    const bool steady =
        d_locked && !d_levels.faded() && peak.significance_as_expected > still_there;
    const bool moved = std::abs(peak.offset) > d_settings.oversampling;
    const bool found = peak.significance > significant &&
                       peak.kind != verdict::interference && !(moved && d_settings.start);

    // While the wanted transmitter pauses, the best peak is another's interference. While
    // it is steady, an echo of the same strength is no reason to move.
    const float least_level = steady                          ? 1.2f * d_levels.level()
                              : peak.kind == verdict::certain ? 0
                                                              : d_proven_level / 2;

    if (found && (moved || !steady) && adopt(peak, bits, least_level)) {
        d_locked = true;
        d_search_interval = window_bits;
    } else if (steady) {
        d_proven_level = d_levels.level();
        d_search_interval = std::min(
            2 * d_search_interval,
            !moved && peak.kind == verdict::certain ? trusting_interval : wary_interval);
    } else {
        d_locked = false;
        d_proven_level *= 0.99f;
        d_search_interval = window_bits / 2;
    }
    d_bits_to_search = d_search_interval;
    return true;
}

//! Learns timing, levels and phase from the bits that the search saw.
bool pulse_receiver::adopt(const pulse_search::peak& peak, size_t bits, float least_level)
{
    const bool reference = d_settings.start.has_value();
    const double period = d_settings.samples_per_bit;
    sample_time first = reference ? d_next : d_next + peak.offset;
    measure(first, reference ? 0 : peak.drift, bits);
    const slicer rough(d_amplitudes, d_settings.coherent);
    if (rough.level() <= std::max(least_level, slicer::weakest)) {
        return false;
    }

    if (!reference) {
        // Tracking backwards leaves the clock settled, and standing at the first bit.
        const double step = d_search.drift_step();
        kalman_filter clock(
            peak.drift, d_settings.oversampling / 2, step, clock_wander * period);
        sample_time position = first + bits * (period + peak.drift);
        for (size_t bit = bits; bit-- > 0;) {
            position += clock.advance(-1) - period;
            if (std::abs(d_amplitudes[bit]) > rough.threshold()) {
                position += retime(clock, position, rough);
            }
        }
        const double reach = d_search.lead() - d_margin;
        d_next += std::clamp(position - d_next, -reach, reach);
        d_clock = clock;
        measure(d_next, clock.rate(), bits);
    }
    d_levels = slicer(d_amplitudes, d_settings.coherent);
    if (d_settings.coherent && !d_settings.phase) {
        d_carrier = carrier_loop(d_amplitudes, d_levels);
    }
    return true;
}

bool pulse_receiver::decide(std::vector<decision>& out)
{
    const auto pulse = d_bank.at(d_next);
    const auto* samples =
        d_window.view(pulse.start - d_margin, d_bank.length() + 2 * d_margin);
    if (!samples) {
        return false;
    }
    const bool timed = d_settings.start || d_levels.level() > 0;
    gr_complex z = timed ? d_bank.amplitude(samples + d_margin, pulse) : 0;
    float power = z.real() * z.real() + z.imag() * z.imag();
    if (!is_sane(power)) {
        z = power = 0;
    }
    if (d_settings.coherent) {
        z = d_carrier.align(z);
    }
    const float statistic = d_settings.coherent ? z.real() : std::sqrt(power);
    const bool present = statistic > threshold();
    out.emplace_back() = { statistic, present, d_locked };

    d_bits_to_search--;
    if (d_locked) {
        d_levels.update(statistic, power, present);
        if (d_settings.coherent && !d_settings.phase && present) {
            d_carrier.correct(z, d_levels);
        }
        const double goal = timing_goal * d_settings.oversampling;
        const bool due = ++d_bits_since_retiming >= retiming_interval ||
                         d_clock.variance() > goal * goal;
        if (due && present) {
            d_next += d_settings.start ? 0 : retime(d_clock, d_next, d_levels);
            d_levels.refresh();
            d_bits_since_retiming = 0;
        }
        if (d_levels.faded()) {
            d_bits_to_search = 0;
        }
    }
    d_next += d_settings.samples_per_bit + d_clock.advance();
    d_carrier.advance();
    return true;
}

void pulse_receiver::measure(sample_time first, double drift, size_t bits)
{
    d_amplitudes.clear();
    for (size_t bit = 0; bit < bits; bit++) {
        d_amplitudes.push_back(
            amplitude(first + bit * (d_settings.samples_per_bit + drift)));
    }
}

gr_complex pulse_receiver::amplitude(sample_time position)
{
    const auto pulse = d_bank.at(position);
    const auto* samples = d_window.view(pulse.start, d_bank.length());
    const gr_complex z = samples ? d_bank.amplitude(samples, pulse) : 0;
    return is_sane(std::norm(z)) ? z : 0;
}

//! Measures the timing error of a pulse, and returns the correction.
double
pulse_receiver::retime(kalman_filter& clock, sample_time position, const slicer& levels)
{
    // Half its width either side of the peak, a sinc has the slope ∓4/π.
    const double width = d_settings.oversampling;
    const double scale = width * M_PI / 8;
    const float late = std::abs(amplitude(position + width / 2));
    const float early = std::abs(amplitude(position - width / 2));
    const double error = scale * std::clamp((late - early) / levels.level(), -1.0f, 1.0f);
    return clock.correct(error, 2 * scale * scale * levels.relative_variance());
}

} // namespace gr::dcma::kernels
