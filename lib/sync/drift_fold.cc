// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/drift_fold.h"

#include "core/checks.h"
#include "core/limits.h"
#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

// A few pulses fit many drifts. A step of drift costs a full window over 20 %, and
// rounding the rows to whole samples moves a tie by less than this.
constexpr float clear_gain = 1.03f;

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
      d_fold(std::ceil(period)),
      d_heights(d_fold.size()),
      d_drifts(d_fold.size())
{
}

double drift_fold::lobe() const
{
    // Up to the first side lobe of a sinc, yet leaving a floor in the shortest period.
    return std::min(1.5 * d_oversampling, 0.4 * d_period);
}

float* drift_fold::fold(const float* power, size_t symbols, double drift)
{
    std::fill(d_fold.begin(), d_fold.end(), 0);
    for (size_t symbol = 0; symbol < symbols; symbol++) {
        add_scaled(d_fold.data(), power + row(symbol, drift), 1, bins());
    }
    return d_fold.data();
}

drift_fold::result
drift_fold::search(const float* power, size_t symbols, double expected_drift)
{
    const float expected = std::clamp(expected_drift, -max_drift(), max_drift());
    std::copy_n(fold(power, symbols, expected), bins(), d_heights.begin());
    std::fill(d_drifts.begin(), d_drifts.end(), expected);
    for (int step = -d_drift_steps; step <= d_drift_steps; step++) {
        const float drift = step * d_drift_step;
        if (drift == expected) {
            continue;
        }
        fold(power, symbols, drift);
        for (size_t bin = 0; bin < bins(); bin++) {
            const float handicap = d_drifts[bin] == expected ? clear_gain : 1;
            const bool better = d_fold[bin] > handicap * d_heights[bin];
            d_drifts[bin] = better ? drift : d_drifts[bin];
            d_heights[bin] = better ? d_fold[bin] : d_heights[bin];
        }
    }
    const double best = d_drifts[pick_peak(d_heights.data(), bins(), lobe()).bin];
    const peak top = pick_peak(fold(power, symbols, best), bins(), lobe());
    return { top, best, significance(top.height, top.floor, symbols) };
}

double drift_fold::significance(float height, float floor, size_t symbols)
{
    return (height - floor) /
           (floor / std::sqrt(symbols) + std::numeric_limits<float>::min());
}

} // namespace gr::dcma::kernels
