// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/symbol_clock.h"

#include "core/limits.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// In 1/bandwidth: how far the search may err, and how far a sinc's slope holds.
constexpr double timing_spread = 0.4;

// Relative change of a clock's rate from segment to segment. A crystal does far better.
constexpr double clock_wander = 7e-8;

} // namespace

void symbol_clock::restart(const layout& shape, size_t segment)
{
    // A short burst fits every drift that keeps its ends within a pulse's width.
    const double samples = segment_symbols * shape.period;
    const double rate_spread =
        std::min(max_clock_offset * samples, shape.oversampling / 2);
    d_filter = kalman_filter(
        0, timing_spread * shape.oversampling, rate_spread, clock_wander * samples);
    d_segment = segment;
    d_delay = d_adopted_rate = 0;
}

void symbol_clock::correct(const layout& shape, const sounding& measured)
{
    for (; d_segment < int64_t(measured.segment); d_segment++) {
        d_delay += d_filter.advance() - d_adopted_rate;
    }
    const double limit = timing_spread * shape.oversampling;
    d_delay += d_filter.correct(std::clamp(measured.delay, -limit, limit) - d_delay,
                                measured.delay_variance);
}

double symbol_clock::error(const layout& shape) const
{
    return std::abs(d_delay) + std::abs(drift()) * shape.segments() / 2;
}

grid symbol_clock::adopt(const layout& shape, const grid& old)
{
    const double pivot = (d_segment + 0.5) * segment_symbols;
    const double period = std::clamp(old.period + drift() / segment_symbols,
                                     shape.period - shape.max_drift(),
                                     shape.period + shape.max_drift());
    const double first = old.position(pivot) + d_delay - pivot * period;
    d_delay = 0;
    d_adopted_rate = d_filter.rate();
    return { std::clamp(first,
                        shape.margin - 0.5 * shape.period,
                        shape.margin + 1.5 * shape.period),
             period };
}

} // namespace gr::dcma::kernels::joint
