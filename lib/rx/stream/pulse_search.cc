// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/stream/pulse_search.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr double max_clock_offset = 100e-6;
constexpr double max_drift_steps = 32;

// MAI has many peaks of like height, which carry the same data. A pulse has one.
constexpr double certain_contrast = 5, likely_contrast = 2.5, least_contrast = 1.25;

//! Above what MAI reaches with so many pulse widths to a bit, yet low enough for echoes.
double likely_purity(double widths)
{
    return std::clamp(1.4 / std::pow(widths, 0.2), 0.5, 0.8);
}

//! The matched filter, scaled so that the pulse comes out with a peak of 1.
std::vector<gr_complex> matched(const std::vector<gr_complex>& pulse)
{
    float energy = 0;
    for (const auto sample : pulse) {
        energy += std::norm(sample);
    }
    std::vector<gr_complex> taps(pulse.size());
    std::transform(pulse.rbegin(), pulse.rend(), taps.begin(), [energy](auto sample) {
        return std::conj(sample) / energy;
    });
    return taps;
}

//! A NaN, or a power that would overflow a sum, becomes silence.
DCMA_VECTORISE void finite_power(gr_complex* samples, float* powers, size_t count)
{
    auto* parts = reinterpret_cast<float*>(samples);
    for (size_t i = 0; i < count; i++) {
        const float real = parts[2 * i], imag = parts[2 * i + 1];
        const float power = real * real + imag * imag;
        const bool finite = power < 1e34f;
        powers[i] = finite ? power : 0;
        parts[2 * i] = finite ? real : 0;
        parts[2 * i + 1] = finite ? imag : 0;
    }
}

} // namespace

pulse_search::pulse_search(const std::vector<gr_complex>& pulse,
                           double samples_per_bit,
                           double oversampling)
    : d_period(check_samples_per_bit(samples_per_bit, oversampling)),
      d_oversampling(oversampling),
      d_pulse_length(pulse.size()),
      d_bins(std::ceil(samples_per_bit)),
      d_drift_step(oversampling / 2 / window_bits),
      d_drift_steps(std::min(std::round(max_clock_offset * d_period / d_drift_step),
                             max_drift_steps)),
      d_slack(std::ceil((d_drift_steps + 1) * d_drift_step * window_bits) + 2),
      d_filter(matched(pulse)),
      d_filtered(std::ceil(window_bits * d_period) + 2 * d_slack + d_pulse_length),
      d_power(d_filtered.size()),
      d_sum(d_bins),
      d_fold(d_bins)
{
}

pulse_search::peak
pulse_search::find(const gr_complex* samples, size_t bits, double expected_drift)
{
    d_filter.reset();
    d_filter.filter(samples, d_filtered.data(), span());
    finite_power(d_filtered.data(), d_power.data(), span());

    const double max_drift = (d_drift_steps + 0.5) * d_drift_step;
    double drift = std::clamp(expected_drift, -max_drift, max_drift);
    float best = fold(bits, drift);
    const double as_expected = highest(bits).significance_as_expected;
    for (int step = -d_drift_steps; step <= d_drift_steps; step++) {
        // A few pulses fit many drifts; only a clear gain overrules what was expected.
        if (const float tried = fold(bits, step * d_drift_step); tried > 1.03f * best) {
            best = tried;
            drift = step * d_drift_step;
        }
    }
    fold(bits, drift);
    summit top = highest(bits);

    bool likely = false;
    if (top.contrast < certain_contrast) {
        // Many interferers leave a rugged pattern that is the same in every bit. Without
        // it, a train of changing data stands out more clearly.
        remove_steady_part(bits, drift);
        const summit changing = highest(bits);
        if (changing.contrast > top.contrast && d_fold[changing.bin] > best / 10) {
            top = changing;
        }
        const bool carries_data = d_fold[top.bin] > best / 10;
        likely = carries_data ? purity(top.bin, bits, drift) >
                                    likely_purity(d_period / d_oversampling)
                              : top.contrast > likely_contrast;
        likely = likely && top.contrast > least_contrast;
    }
    const verdict kind = top.contrast >= certain_contrast ? verdict::certain
                         : likely                         ? verdict::likely
                                                          : verdict::interference;
    return { top.offset,
             drift,
             top.significance,
             std::max(top.significance_as_expected, as_expected),
             kind };
}

pulse_search::summit pulse_search::highest(size_t bits) const
{
    const size_t top = std::max_element(d_fold.begin(), d_fold.end()) - d_fold.begin();
    double sum = 0, runner_up = 0;
    size_t others = 0;
    for (size_t bin = 0; bin < d_bins; bin++) {
        if (!in_main_lobe(bin, top)) {
            sum += d_fold[bin];
            runner_up = std::max<double>(runner_up, d_fold[bin]);
            others++;
        }
    }
    const double tiny = std::numeric_limits<float>::min();
    const double background = sum / std::max<size_t>(others, 1);
    const double deviation = background / std::sqrt(bits) + tiny;
    const double rise = d_fold[top] - background;

    const double before = std::sqrt(d_fold[(top + d_bins - 1) % d_bins]);
    const double after = std::sqrt(d_fold[(top + 1) % d_bins]);
    const double bend = 2 * std::sqrt(d_fold[top]) - before - after;
    const double vertex = std::clamp((after - before) / (2 * bend + tiny), -0.5, 0.5);

    const size_t centre = d_bins / 2;
    return { top,
             double(top) - double(centre) + vertex,
             rise / deviation,
             (std::max(d_fold[centre], d_fold[centre + 1]) - background) / deviation,
             rise / (std::max(runner_up - background, 0.0) + tiny) };
}

bool pulse_search::in_main_lobe(size_t bin, size_t top) const
{
    const double distance = std::abs(double(bin) - double(top));
    return std::min(distance, d_period - distance) <
           std::min(1.5 * d_oversampling, 0.4 * d_period);
}

//! The share of all that varies with the data at top which lies there and not elsewhere.
//! It follows remove_steady_part().
double pulse_search::purity(size_t top, size_t bits, double drift)
{
    const gr_complex mean = d_sum[top] / float(bits);
    std::fill(d_sum.begin(), d_sum.end(), 0);
    for (size_t bit = 0; bit < bits; bit++) {
        const gr_complex* samples = &d_filtered[row(bit, drift)];
        const gr_complex weight = std::conj(samples[top] - mean) / std::sqrt(d_fold[top]);
        for (size_t bin = 0; bin < d_bins; bin++) {
            d_sum[bin] += weight * samples[bin];
        }
    }
    double elsewhere = 0, by_chance = 0;
    for (size_t bin = 0; bin < d_bins; bin++) {
        if (!in_main_lobe(bin, top)) {
            elsewhere += std::norm(d_sum[bin]) / d_oversampling;
            by_chance += d_fold[bin] / (bits - 1) / d_oversampling;
        }
    }
    const double doubt = by_chance / std::sqrt(d_period / d_oversampling);
    return d_fold[top] / (d_fold[top] + std::max(elsewhere - by_chance - doubt, 0.0));
}

size_t pulse_search::row(size_t bit, double drift) const
{
    return d_pulse_length - 1 + d_slack + std::lround(bit * (d_period + drift));
}

float pulse_search::height() const
{
    return *std::max_element(d_fold.begin(), d_fold.end());
}

//! Fills d_fold and returns its height.
float pulse_search::fold(size_t bits, double drift)
{
    std::fill(d_fold.begin(), d_fold.end(), 0);
    for (size_t bit = 0; bit < bits; bit++) {
        volk_32f_x2_add_32f(
            d_fold.data(), d_fold.data(), &d_power[row(bit, drift)], d_bins);
    }
    return height();
}

//! Turns the fold of the power into a fold of the variance.
void pulse_search::remove_steady_part(size_t bits, double drift)
{
    std::fill(d_sum.begin(), d_sum.end(), 0);
    for (size_t bit = 0; bit < bits; bit++) {
        volk_32fc_x2_add_32fc(
            d_sum.data(), d_sum.data(), &d_filtered[row(bit, drift)], d_bins);
    }
    for (size_t bin = 0; bin < d_bins; bin++) {
        d_fold[bin] = std::max(d_fold[bin] - std::norm(d_sum[bin]) / bits, 0.0f);
    }
}

} // namespace gr::dcma::kernels
