// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/timing_loop.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// Relative change of the clock's rate each symbol: 5 ppm in 10,000 symbols.
constexpr double clock_wander = 5e-8;

// Standard deviation, in 1/bandwidth. A sinc loses (π · goal)² / 3 to it, or 0.006 dB.
constexpr double timing_goal = 0.02;

// Once the goal is met, the gate adds an eighth to the correlations.
constexpr size_t longest_coast = 16;

} // namespace

timing_loop::timing_loop(double period,
                         double oversampling,
                         sample_time position,
                         double drift,
                         double drift_spread)
    : d_period(period),
      d_oversampling(oversampling),
      d_position(position),
      d_filter(drift, oversampling / 4, drift_spread, clock_wander * period)
{
}

bool timing_loop::due() const
{
    const double goal = timing_goal * d_oversampling;
    return d_coasted >= longest_coast || d_filter.variance() > goal * goal;
}

void timing_loop::correct(float early, float late, const on_off_model& levels)
{
    const double scale = M_PI * d_oversampling / 8;
    const float imbalance = std::clamp((late - early) / levels.level(), -1.0f, 1.0f);
    d_position += d_filter.correct(scale * imbalance,
                                   2 * scale * scale * levels.relative_variance());
    d_coasted = 0;
}

} // namespace gr::dcma::kernels
