// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/drift_fold.h"

#include "core/checks.h"
#include "core/limits.h"
#include "core/vectorise.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

// A few pulses fit many drifts. A step of drift costs a full window over 20 %, and
// rounding the rows to whole samples moves a tie by less than this.
constexpr float clear_gain = 1.03f;

// Adding this many rows in one pass leaves the loads as the limit, not the stores.
constexpr size_t group = 4;

DCMA_VECTORISE void
add_rows(const float* const* rows, size_t count, float* __restrict sums, size_t bins)
{
    if (count == group) {
        const float *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3];
        for (size_t bin = 0; bin < bins; bin++) {
            sums[bin] += (a[bin] + b[bin]) + (c[bin] + d[bin]);
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t bin = 0; bin < bins; bin++) {
            sums[bin] += rows[i][bin];
        }
    }
}

DCMA_VECTORISE void keep_higher(const float* fold,
                                float drift,
                                float expected,
                                float* heights,
                                float* drifts,
                                size_t bins)
{
#pragma omp simd
    for (size_t bin = 0; bin < bins; bin++) {
        const float height = heights[bin], old = drifts[bin], fresh = fold[bin];
        const bool better = fresh > (old == expected ? clear_gain : 1) * height;
        drifts[bin] = better ? drift : old;
        heights[bin] = better ? fresh : height;
    }
}

} // namespace

drift_fold::drift_fold(double period,
                       double oversampling,
                       size_t symbols,
                       double drift_limit)
    : d_period(check_samples_per_bit(period, oversampling)),
      d_oversampling(oversampling),
      d_symbols(symbols),
      d_drift_step(oversampling / symbols),
      d_drift_steps(
          std::lround(std::min(max_clock_offset * period, drift_limit * oversampling) /
                      d_drift_step)),
      d_slack(std::ceil(max_drift() * symbols / 2)),
      d_all(symbols),
      d_fold(std::ceil(period)),
      d_heights(d_fold.size()),
      d_drifts(d_fold.size())
{
    std::iota(d_all.begin(), d_all.end(), 0);
}

double drift_fold::lobe() const
{
    // Up to the first side lobe of a sinc, yet leaving a floor in the shortest period.
    return std::min(1.5 * d_oversampling, 0.4 * d_period);
}

float* drift_fold::fold(const float* power, size_t symbols, double drift)
{
    return fold(power, d_all.data(), symbols, drift);
}

float*
drift_fold::fold(const float* power, const size_t* symbols, size_t count, double drift)
{
    std::fill(d_fold.begin(), d_fold.end(), 0);
    for (size_t first = 0; first < count; first += group) {
        const float* rows[group];
        const size_t some = std::min(group, count - first);
        for (size_t i = 0; i < some; i++) {
            rows[i] = power + row(symbols[first + i], drift);
        }
        add_rows(rows, some, d_fold.data(), bins());
    }
    return d_fold.data();
}

drift_fold::result
drift_fold::search(const float* power, size_t symbols, double expected_drift)
{
    return search(power,
                  d_all.data(),
                  symbols,
                  std::clamp(expected_drift, -max_drift(), max_drift()));
}

drift_fold::result drift_fold::search(const float* power,
                                      const std::vector<size_t>& symbols)
{
    return search(power, symbols.data(), symbols.size(), 0);
}

drift_fold::result drift_fold::search(const float* power,
                                      const size_t* symbols,
                                      size_t count,
                                      float expected)
{
    std::copy_n(fold(power, symbols, count, expected), bins(), d_heights.begin());
    std::fill(d_drifts.begin(), d_drifts.end(), expected);
    for (int step = -d_drift_steps; step <= d_drift_steps; step++) {
        if (const float drift = step * d_drift_step; drift != expected) {
            const float* sums = fold(power, symbols, count, drift);
            keep_higher(sums, drift, expected, d_heights.data(), d_drifts.data(), bins());
        }
    }
    const double best = d_drifts[pick_peak(d_heights.data(), bins(), lobe()).bin];
    const peak top = pick_peak(fold(power, symbols, count, best), bins(), lobe());
    return { top, best, significance(top.height, top.floor, count) };
}

double drift_fold::significance(float height, float floor, size_t symbols)
{
    return (height - floor) /
           (floor / std::sqrt(symbols) + std::numeric_limits<float>::min());
}

} // namespace gr::dcma::kernels
