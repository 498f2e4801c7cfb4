// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/stream/pulse_search.h"

#include "core/limits.h"
#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

// In 1/bandwidth per bit. It holds the folds to 33, which cost as much as the filter.
constexpr double drift_limit = 0.25;

// MAI has many peaks of like height, and a lone path has one. These contrasts were
// measured to part them: on their own, for a train of nothing but marks, and with purity.
constexpr double certain_contrast = 5, likely_contrast = 2.5, least_contrast = 1.25;

// Random data has half its power in its variance. With under a fifth of that, it has
// none.
constexpr float least_variance = 0.1f;

//! Above what MAI reaches in a main lobe, with so many pulse widths to a bit.
double lobe_purity(double widths)
{
    return std::clamp(1.4 / std::pow(widths, 0.2), 0.5, 0.8);
}

// The same within a path span.
constexpr double span_purity = 0.85;

} // namespace

pulse_search::pulse_search(const std::vector<gr_complex>& pulse,
                           const pulse_format& format)
    : d_widths(format.period / format.oversampling),
      d_oversampling(format.oversampling),
      d_path_span(format.reach > 0 ? max_path_span(format.period, d_oversampling) : 0),
      d_scanner(pulse),
      d_fold(format.period, d_oversampling, window_bits, drift_limit),
      d_filtered(d_fold.span()),
      d_power(d_fold.span()),
      d_sum(d_fold.bins()),
      d_following(d_fold.bins())
{
}

pulse_search::candidate pulse_search::find(const sample_history& history,
                                           int64_t expected_start,
                                           size_t bits,
                                           double expected_drift)
{
    d_scanner.scan(history,
                   expected_start - lead(),
                   d_power.size(),
                   d_power.data(),
                   d_filtered.data());
    expected_drift = std::clamp(expected_drift, -d_fold.max_drift(), d_fold.max_drift());
    double as_expected = significance_as_expected(
        d_fold.fold(d_power.data(), bits, expected_drift), bits, expected_drift);

    auto [top, drift, significance] = d_fold.search(d_power.data(), bits, expected_drift);
    bool likely = false;
    if (top.contrast() < certain_contrast) {
        // Many interferers leave a rugged pattern that is the same in every bit. Without
        // it, a train of changing data stands out more clearly.
        float* const variances = d_fold.fold(d_power.data(), bits, drift);
        remove_steady_part(variances, bits, drift);
        const peak changing = pick_peak(variances, d_fold.bins(), d_fold.lobe());
        const float least = least_variance * top.height;
        if (changing.contrast() > top.contrast() && changing.height > least) {
            top = changing;
            significance = drift_fold::significance(top.height, top.floor, bits);
            as_expected =
                std::max(as_expected, significance_as_expected(variances, bits, drift));
        }
        likely = variances[top.bin] > least ? is_pure(variances, top, bits, drift)
                                            : top.contrast() > likely_contrast;
    }
    const verdict kind = top.contrast() >= certain_contrast ? verdict::certain
                         : likely                           ? verdict::likely
                                                            : verdict::interference;
    const double first = d_fold.row(0, 0) - drift * window_bits / 2 + top.position;
    return { first - lead(), drift, significance, as_expected, kind };
}

double
pulse_search::significance_as_expected(const float* fold, size_t bits, double drift) const
{
    // The pulse begins less than a sample after the index at which it is expected.
    const size_t bins = d_fold.bins(), bin = lead() + bins - d_fold.row(0, drift);
    const float height = std::max(fold[bin % bins], fold[(bin + 1) % bins]);
    return drift_fold::significance(
        height, pick_peak(fold, bins, d_fold.lobe()).floor, bits);
}

//! Turns a fold of the power into one of the variance.
void pulse_search::remove_steady_part(float* fold, size_t bits, double drift)
{
    std::fill(d_sum.begin(), d_sum.end(), 0);
    for (size_t bit = 0; bit < bits; bit++) {
        add_scaled(d_sum.data(), &d_filtered[d_fold.row(bit, drift)], 1, d_sum.size());
    }
    for (size_t bin = 0; bin < d_sum.size(); bin++) {
        fold[bin] =
            std::max(fold[bin] - std::norm(d_sum[bin] / float(bits)) * bits, 0.0f);
    }
}

//! Whether a peak is one path's, or one of several close paths'.
bool pulse_search::is_pure(const float* variances,
                           const peak& top,
                           size_t bits,
                           double drift)
{
    follow_data(variances, top.bin, bits, drift);
    const double lobe = variances[top.bin] * d_oversampling;
    const double span = within(d_path_span);
    return (top.contrast() > least_contrast &&
            lobe / (lobe + outside(within(0))) > lobe_purity(d_widths)) ||
           (d_path_span > 0 && span / (span + outside(span)) > span_purity);
}

//! Sets d_following to c, less what chance gives, for a period with the top in its
//! middle.
void pulse_search::follow_data(const float* variances,
                               size_t top,
                               size_t bits,
                               double drift)
{
    // Such a period overlaps two rows, so one bit at an end is left out.
    const size_t bins = d_sum.size(), middle = bins / 2;
    const size_t first = top < middle, last = first + bits - 1;
    const auto centre = [&](size_t bit) {
        return &d_filtered[d_fold.row(bit, drift) + top];
    };
    gr_complex mean = 0;
    for (size_t bit = first; bit < last; bit++) {
        mean += *centre(bit) / float(bits - 1);
    }
    std::fill(d_sum.begin(), d_sum.end(), 0);
    const float norm = std::sqrt(variances[top]);
    for (size_t bit = first; bit < last; bit++) {
        const gr_complex weight = std::conj(*centre(bit) - mean) / norm;
        add_scaled(d_sum.data(), centre(bit) - middle, weight, bins);
    }
    d_chance = 0;
    for (size_t i = 0; i < bins; i++) {
        const float by_chance = variances[(top + bins - middle + i) % bins] / (bits - 1);
        d_following[i] = std::norm(d_sum[i]) - by_chance;
        d_chance += by_chance;
    }
}

//! The most of d_following in a span of that width about the top, and a lobe each side.
double pulse_search::within(size_t width) const
{
    const size_t middle = d_following.size() / 2, lobe = std::ceil(d_fold.lobe()) - 1;
    const auto at = [this](size_t i) {
        return i < d_following.size() ? d_following[i] : 0;
    };
    double sum = 0;
    for (size_t back = 0; back <= width + 2 * lobe; back++) {
        sum += at(middle + lobe - back);
    }
    double most = sum;
    for (size_t shift = 1; shift <= width; shift++) {
        sum += at(middle + lobe + shift) - at(middle + shift - 1 - width - lobe);
        most = std::max(most, sum);
    }
    return most;
}

//! The rest of d_following, which has the benefit of a standard deviation of chance.
double pulse_search::outside(double inside) const
{
    const double all = std::accumulate(d_following.begin(), d_following.end(), 0.0);
    return std::max(all - inside - d_chance / std::sqrt(d_widths), 0.0);
}

} // namespace gr::dcma::kernels
