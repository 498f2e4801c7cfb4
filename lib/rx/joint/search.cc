// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/search.h"

#include "core/vectorise.h"
#include "dsp/matched_filter.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr double max_clock_offset = 100e-6;
constexpr double max_drift_steps = 32;
constexpr float significant = 5.5; // standard deviations
constexpr float outstanding = 8;   // times the mean of what repeats

//! Adds each sample's squared distance from the mean to sums, and returns their total.
DCMA_VECTORISE float
add_variance(const gr_complex* row, const gr_complex* mean, float* sums, size_t count)
{
    float total = 0;
#pragma omp simd reduction(+ : total)
    for (size_t i = 0; i < count; i++) {
        const float real = row[i].real() - mean[i].real();
        const float imag = row[i].imag() - mean[i].imag();
        const float variance = (real * real + imag * imag) / hop_bits;
        sums[i] += variance;
        total += variance;
    }
    return total;
}

//! How far a mean of count noise powers of 1 strays, as rarely as a normal one by
//! deviations.
double chance(double deviations, double count)
{
    return deviations / std::sqrt(count) + (deviations * deviations - 1) / (3 * count);
}

size_t highest(const volk::vector<float>& bins)
{
    return std::max_element(bins.begin(), bins.end()) - bins.begin();
}

//! The position of a peak, between the bins.
double vertex(const volk::vector<float>& bins, size_t top)
{
    const double before = bins[(top + bins.size() - 1) % bins.size()];
    const double after = bins[(top + 1) % bins.size()];
    const double curve = 2 * bins[top] - before - after;
    return top + (curve > 0 ? (after - before) / (2 * curve) : 0);
}

} // namespace

search::search(const std::vector<std::vector<gr_complex>>& pulses, const layout& shape)
    : d_shape(shape),
      d_bins(std::ceil(shape.period)),
      d_drift_step(shape.width / hop_bits),
      d_drift_steps(std::min(std::round(max_clock_offset * shape.period / d_drift_step),
                             max_drift_steps)),
      d_group(std::max<size_t>(hop_bits / (2 * d_drift_steps + 1), 1)),
      d_slack(std::ceil(d_drift_steps * shape.width / 2) + 1),
      d_row(d_bins + 2 * d_slack),
      d_filtered(shape.size()),
      d_mean(d_row),
      d_variances((hop_bits + d_group - 1) / d_group * d_row),
      d_fold(d_bins),
      d_steady(d_bins)
{
    d_filters.reserve(pulses.size());
    for (const auto& pulse : pulses) {
        d_filters.emplace_back(matched_filter(pulse));
        d_lengths.push_back(pulse.size());
    }
}

search::peak search::find(size_t user, const residual& samples)
{
    filter(user, samples);
    const double bits = separate();

    double drift = 0;
    float best = fold(0);
    for (int step = -d_drift_steps; step <= d_drift_steps; step++) {
        if (const float height = fold(step * d_drift_step); height > 1.03f * best) {
            best = height;
            drift = step * d_drift_step;
        }
    }
    fold(drift);
    const size_t top = highest(d_fold);
    const float noise = background(d_fold, top);

    volk_32fc_magnitude_squared_32f(d_steady.data(), &d_mean[d_slack], d_bins);
    const size_t steadiest = highest(d_steady);
    const float steady = d_steady[steadiest];

    const double origin = d_shape.middle() + hop_bits / 2 * d_shape.period -
                          (d_lengths[user] % 2 ? 0 : 0.5);
    peak found{ origin, 0, 0, false, best - noise, best - noise + steady };
    const bool repeats = steady > outstanding * background(d_steady, steadiest);
    // Where something repeats as well, less variance is proof enough.
    const bool backed =
        repeats && std::abs(double(top) - double(steadiest)) <= d_shape.width / 2;
    if (repeats && steady > 2 * best) {
        found.position += vertex(d_steady, steadiest);
        found.height = steady;
        found.steady = true;
    } else if (best - noise >
               noise * chance(backed ? significant / 2 : significant, bits)) {
        found.position += vertex(d_fold, top);
        found.drift = drift;
        found.height = best - noise;
    }
    return found;
}

void search::filter(size_t user, const residual& samples)
{
    const size_t length = d_lengths[user];
    const size_t first = d_shape.middle() - d_slack - length / 2;
    d_filters[user].reset();
    d_filters[user].filter(samples.data() + first,
                           d_filtered.data(),
                           length + d_shape.hop + 2 * d_slack + 1);
    d_rows = &d_filtered[length - 1];
}

//! Splits the rows into their mean and the rest. Returns how many rows really count.
double search::separate()
{
    const auto row = [this](size_t bit) {
        return d_rows + std::lround(bit * d_shape.period);
    };
    std::fill(d_mean.begin(), d_mean.end(), 0);
    for (size_t bit = 0; bit < hop_bits; bit++) {
        volk_32fc_x2_add_32fc(d_mean.data(), d_mean.data(), row(bit), d_row);
    }
    for (auto& sum : d_mean) {
        sum /= hop_bits;
    }
    std::fill(d_variances.begin(), d_variances.end(), 0);
    double sum = 0, squares = 1e-300;
    for (size_t bit = 0; bit < hop_bits; bit++) {
        const double power = add_variance(
            row(bit), d_mean.data(), &d_variances[bit / d_group * d_row], d_row);
        sum += power;
        squares += power * power;
    }
    return std::max(sum * sum / squares, 1.0);
}

//! Fills d_fold and returns its height.
float search::fold(double drift)
{
    std::fill(d_fold.begin(), d_fold.end(), 0);
    for (size_t group = 0; group * d_group < hop_bits; group++) {
        const double bit = std::min<double>((group + 0.5) * d_group, hop_bits);
        const size_t start = d_slack + std::lround((bit - hop_bits / 2) * drift);
        volk_32f_x2_add_32f(
            d_fold.data(), d_fold.data(), &d_variances[group * d_row + start], d_bins);
    }
    return d_fold[highest(d_fold)];
}

//! The mean of the bins outside the main lobe at top.
float search::background(const volk::vector<float>& bins, size_t top) const
{
    const size_t lobe = std::ceil(std::min(1.5 * d_shape.width, 0.4 * d_shape.period));
    const size_t count = d_bins > 2 * lobe ? d_bins - 2 * lobe + 1 : 1;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += bins[(top + lobe + i) % d_bins];
    }
    return sum / count;
}

} // namespace gr::dcma::kernels::joint
