// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/stream/pulse_receiver.h"

#include <algorithm>
#include <array>
#include <utility>

namespace gr::dcma::kernels {

namespace {

using verdict = pulse_search::verdict;

constexpr size_t window_bits = pulse_search::window_bits;

// The significance that a peak needs in a new place, and where one was expected. Noise
// reaches them on one bin in 100 million, and in 4,000.
constexpr double significant = 7, still_there = 4;

// Bits between searches while locked, to a likely peak and to a certain one. A search
// costs as much as about 1,000 bits in lock.
constexpr size_t wary_interval = 1024, trusting_interval = 16384;

// By this much a new peak's level must beat a steady one's: 3 deviations at SNR 9 dB.
constexpr float better_level = 1.2f;

// Each fruitless search lowers the proven level, which halves in 2,200 bits.
constexpr float forgetting = 0.99f;

//! How far a pulse may hang over either end of the stream and still count as a bit.
double overhang(size_t pulse_length, double samples_per_bit)
{
    return std::min<double>(pulse_length, samples_per_bit) / 2;
}

} // namespace

sample_time last_bit_position(int64_t length, size_t pulse_length, double samples_per_bit)
{
    return sample_time{ length } +
           (overhang(pulse_length, samples_per_bit) - pulse_length);
}

pulse_receiver::pulse_receiver(const std::vector<gr_complex>& pulse,
                               const settings& settings)
    : d_format(pulse, settings.samples_per_bit, settings.oversampling, !settings.plain),
      d_coherent(settings.coherent),
      d_search(pulse, d_format),
      d_margin(d_format.margin() + d_search.lead()),
      d_inputs(1,
               { d_format.period,
                 d_format.oversampling,
                 pulse.size(),
                 false,
                 d_search.span() + 2 * d_margin,
                 settings.plain },
               std::max(d_search.run(), pulse.size() + 2 * d_format.margin())),
      d_acquisition(d_format, d_inputs, window_bits),
      d_tracker(d_format, d_inputs)
{
}

float pulse_receiver::threshold() const
{
    const on_off_model& levels = d_tracker.state().levels;
    return d_fixed_threshold ? *d_fixed_threshold
           : d_coherent      ? levels.coherent_threshold()
                             : levels.envelope_threshold();
}

void pulse_receiver::begin()
{
    const double period = d_format.period;
    const auto first =
        sample_time() + (period / 2 - overhang(d_format.bank.length(), period));
    d_inputs.reset();
    d_acquisition.start({ period, d_format.oversampling, first }, 0, 0);
    d_tracker.follow(d_acquisition.state());
    d_streaming = true;
    d_locked = false;
    d_proven_level = 0;
    d_search_interval = d_bits_to_search = 0;
}

void pulse_receiver::process(const gr_complex* in,
                             size_t count,
                             std::vector<bit_decision>& out)
{
    for (size_t done = 0; done < count;) {
        if (!d_streaming) {
            begin();
        }
        done += d_inputs.take(&in, done, count);
        while (needed() <= d_inputs.end()) {
            d_bits_to_search == 0 ? search(window_bits) : decide(out);
        }
    }
}

void pulse_receiver::finish(std::vector<bit_decision>& out)
{
    if (!std::exchange(d_streaming, false)) {
        return;
    }
    d_inputs.flush();
    const double period = d_format.period;
    const auto last = last_bit_position(d_inputs.end(), d_format.bank.length(), period);
    // A search may move the next pulse by half a bit, into the stream or out of it.
    while (last - next() >= (d_bits_to_search ? 0 : -period / 2)) {
        const size_t left = (last - next()) / period + 1.5;
        if (needed() > d_inputs.end()) {
            d_inputs.pad();
        } else if (d_bits_to_search > 0) {
            decide(out);
        } else if (d_locked && left < window_bits / 2) {
            d_bits_to_search = window_bits; // too few to learn anything new from
        } else {
            search(std::min(left, window_bits));
        }
    }
}

//! The length that the stream must reach for the next search or decision.
int64_t pulse_receiver::needed() const
{
    if (d_bits_to_search == 0) {
        return next().whole - d_search.lead() + d_search.span() + d_margin;
    }
    // The tracker skips the pulse's faint end, but the stream may stop short of the bit.
    return std::max<int64_t>(d_tracker.needed(), next().whole + d_format.bank.length());
}

void pulse_receiver::search(size_t bits)
{
    const sync_state& state = d_tracker.state();
    auto found =
        d_search.find(d_inputs.history(0), next().whole, bits, state.timing.drift());
    found.offset -= next().fraction;

    const bool steady =
        d_locked && !state.levels.faded() && found.significance_as_expected > still_there;
    const bool moved =
        std::abs(found.offset) > (d_format.reach + 1) * d_format.oversampling;
    const bool credible =
        found.significance > significant && found.kind != verdict::interference;

    // While the wanted transmitter pauses, the best peak is another's interference. While
    // it is steady, a distant echo of the same strength is no reason to move.
    const float least_level = steady ? better_level * state.levels.level()
                              : found.kind == verdict::certain ? 0
                                                               : d_proven_level / 2;

    if (credible && (moved || !steady) && adopt(found, bits, least_level)) {
        d_locked = true;
        d_search_interval = window_bits;
    } else if (steady) {
        const bool needs_phase = d_coherent || d_format.reach > 0;
        if (credible && !moved && needs_phase && !state.carrier.locked()) {
            adopt(found, bits, 0);
        }
        d_proven_level = state.levels.level();
        const bool trusted = !moved && found.kind == verdict::certain;
        d_search_interval =
            std::min(2 * d_search_interval, trusted ? trusting_interval : wary_interval);
    } else {
        d_locked = false;
        d_proven_level *= forgetting;
        d_search_interval = window_bits / 2;
    }
    d_bits_to_search = d_search_interval;
}

//! Learns timing, response, levels and phase from the bits that the search saw.
bool pulse_receiver::adopt(const pulse_search::candidate& found,
                           size_t bits,
                           float least_level)
{
    sync_state& state = d_acquisition.state();
    d_acquisition.start({ d_format.period,
                          d_format.oversampling,
                          next() + found.offset,
                          found.drift,
                          d_search.drift_step() / 2 },
                        0,
                        0);
    d_acquisition.survey(bits);
    d_acquisition.fit_unknown();
    if (state.levels.level() <= std::max(least_level, on_off_model::weakest)) {
        return false;
    }

    // Tracking backwards leaves the clock settled, and standing at the first bit.
    std::array<uint8_t, window_bits> marks;
    for (size_t bit = 0; bit < bits; bit++) {
        marks[bit] = d_acquisition.symbols()[bit].mark;
    }
    d_acquisition.walk(&marks[bits - 1], bits - 1, -1);
    const timing_loop settled = state.timing;
    d_acquisition.survey(bits);
    d_acquisition.fit_unknown();
    state.timing = settled;
    d_tracker.follow(state);
    return true;
}

void pulse_receiver::decide(std::vector<bit_decision>& out)
{
    const on_off_model& levels = d_tracker.state().levels;
    soft_symbol symbol = levels.level() > 0 ? d_tracker.measure() : soft_symbol{};
    const float statistic =
        d_coherent ? symbol.value.real() : std::sqrt(std::norm(symbol.value));
    symbol.mark = statistic > threshold();
    out.emplace_back() = {
        symbol.value * d_tracker.phasor(), statistic, symbol.mark, d_locked
    };

    d_bits_to_search--;
    if (d_locked) {
        d_tracker.learn(symbol, statistic);
        if (levels.faded()) {
            d_bits_to_search = 0;
        }
    }
    d_tracker.advance();
}

} // namespace gr::dcma::kernels
