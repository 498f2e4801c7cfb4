// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_synchroniser.h"

#include <volk/volk.h>

#include <algorithm>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

constexpr double clock_wander = 5e-8;   // relative change of the rate, each bit
constexpr double min_correlation = 0.5; // 8 standard deviations of chance
constexpr float assumed_variance = 0.1f, min_variance = 1e-10f;
constexpr size_t spectrum_size = 8 * frame::preamble_pulses;
constexpr double phase_memory = 32; // bits

// How far the search's carrier offset may be wrong, times 1/swing. Noise can make it
// prefer the second nearest step.
constexpr double offset_reach = 0.5;
constexpr size_t alias_bits = 64;
// A linear chirp fits every alias at some delay. Then the one in the range asked for
// wins.
constexpr double out_of_range_weight = 0.9;

} // namespace

burst_synchroniser::burst_synchroniser(pulse_follower follower,
                                       const burst_settings& settings,
                                       double drift_spread)
    : d_settings(settings),
      d_drift_spread(drift_spread),
      d_preamble(frame::preamble(settings.code)),
      d_pulses(std::accumulate(d_preamble.begin(), d_preamble.end(), 0)),
      d_follower(std::move(follower)),
      d_fft(spectrum_size, fft::direction::forward),
      d_padded(spectrum_size),
      d_spectrum(spectrum_size)
{
}

std::optional<burst_lock>
burst_synchroniser::lock(const preamble_search::sighting& sighting)
{
    d_follower.follow({ sample_time{ sighting.start },
                        clock(sighting.drift, d_drift_spread),
                        sighting.carrier_offset,
                        sighting.dc });
    const burst_levels guess{ 0, sighting.step, assumed_variance };
    walk(sighting.bit, bits - 1, guess);
    walk(bits - 1, 0, guess);
    const auto rough = learn_levels();
    if (!rough) {
        return {};
    }

    // A carrier offset also moves a dispersed pulse's peak, so the timing is learnt anew.
    auto course = d_follower.present();
    const double turn = learn_turn(rough->bias);
    course.clock = clock(course.clock.rate(), d_drift_spread / 4);
    course.carrier_offset = resolve_offset(course, turn, *rough);
    d_follower.follow(course);
    walk(0, bits - 1, *rough);
    const auto levels = learn_levels();
    if (!levels) {
        return {};
    }
    const double phase = learn_phase(turn, levels->bias);
    return burst_lock{ course.position, d_follower.present(), phase, turn, *levels };
}

kalman_filter burst_synchroniser::clock(double drift, double drift_spread) const
{
    return { drift,
             d_settings.oversampling / 4,
             drift_spread,
             clock_wander * d_settings.samples_per_bit };
}

//! Measures the bits from one to another, in either direction, and tracks their timing.
void burst_synchroniser::walk(size_t from, size_t to, const burst_levels& levels)
{
    const int step = to > from ? 1 : -1;
    for (size_t bit = from;; bit += step) {
        d_amplitudes[bit] = d_follower.measure();
        if (d_preamble[bit]) {
            d_follower.retime(levels.level, levels.variance);
        }
        if (bit == to) {
            return;
        }
        d_follower.advance(step);
    }
}

//! Returns nothing unless the envelopes follow the preamble.
std::optional<burst_levels> burst_synchroniser::learn_levels() const
{
    const double counts[] = { double(bits - d_pulses), double(d_pulses) };
    gr_complex bias = 0;
    for (size_t bit = 0; bit < bits; bit++) {
        bias += d_preamble[bit] ? 0 : d_amplitudes[bit] / float(counts[0]);
    }
    double envelopes[2] = {}, powers[2] = {}; // means, of the gaps and of the pulses
    for (size_t bit = 0; bit < bits; bit++) {
        const auto pulse = d_preamble[bit];
        const double power = std::norm(d_amplitudes[bit] - bias);
        envelopes[pulse] += std::sqrt(power) / counts[pulse];
        powers[pulse] += power / counts[pulse];
    }

    const double share = counts[1] / bits, step = envelopes[1] - envelopes[0];
    const double mean = envelopes[0] + share * step;
    const double spread = powers[0] + share * (powers[1] - powers[0]) - mean * mean;
    const double signal = powers[1] - powers[0];
    if (!(signal > 0 &&
          step > min_correlation * std::sqrt(spread / share / (1 - share)))) {
        return {};
    }
    const float variance = powers[0] / 2 / signal;
    return burst_levels{ bias,
                         float(std::sqrt(signal)),
                         std::max(variance, min_variance) };
}

double burst_synchroniser::learn_turn(gr_complex bias)
{
    for (size_t bit = 0; bit < bits; bit++) {
        d_padded[bit] = d_preamble[bit] ? d_amplitudes[bit] - bias : 0;
    }
    d_fft.execute(d_padded.data(), d_spectrum.data());
    uint32_t line = 0;
    volk_32fc_index_max_32u(&line, d_spectrum.data(), spectrum_size);
    return std::remainder(2 * M_PI * line / spectrum_size, 2 * M_PI);
}

double burst_synchroniser::learn_phase(double turn, gr_complex bias) const
{
    const gr_complex step(std::polar(1 - 1 / phase_memory, turn));
    gr_complex sum = 0;
    for (size_t bit = 0; bit < bits; bit++) {
        sum = sum * step + (d_preamble[bit] ? d_amplitudes[bit] - bias : 0);
    }
    return std::arg(sum);
}

/*!
 * Offsets a whole cycle a bit apart turn the pulses alike. The true one also flattens the
 * phase inside each pulse, which makes the pulses strongest.
 */
double burst_synchroniser::resolve_offset(pulse_follower::course course,
                                          double turn,
                                          const burst_levels& levels)
{
    const double period = d_settings.samples_per_bit + course.clock.rate();
    const double coarse = course.carrier_offset * period;
    const double nearest = coarse + std::remainder(turn / (2 * M_PI) - coarse, 1);
    const int aliases = std::lround(offset_reach * period / d_settings.swing);

    double best = nearest / period, best_energy = 0;
    for (int alias = -aliases; alias <= aliases; alias++) {
        course.carrier_offset = (nearest + alias) / period;
        d_follower.follow(course);
        walk(0, alias_bits - 1, levels);
        double energy = 0;
        for (size_t bit = 0; bit < alias_bits; bit++) {
            energy += d_preamble[bit] * std::norm(d_amplitudes[bit] - levels.bias);
        }
        if (std::abs(course.carrier_offset) > d_settings.max_offset) {
            energy *= out_of_range_weight;
        }
        if (energy > best_energy) {
            best = course.carrier_offset;
            best_energy = energy;
        }
    }
    return best;
}

} // namespace gr::dcma::kernels
