// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_picker.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr double tiny = std::numeric_limits<float>::min();

struct tally {
    double sum = 0;
    float greatest = 0;
};

DCMA_VECTORISE void add_up(const float* power, size_t count, tally& total)
{
    float sum = 0, greatest = total.greatest;
#pragma omp simd reduction(+ : sum) reduction(max : greatest)
    for (size_t i = 0; i < count; i++) {
        sum += power[i];
        greatest = power[i] > greatest ? power[i] : greatest;
    }
    total = { total.sum + sum, greatest };
}

} // namespace

double peak::contrast() const
{
    return (height - floor) / (std::max(runner_up - floor, 0.0f) + tiny);
}

double interpolate_peak(const float* power, size_t count, size_t bin)
{
    const double before = std::sqrt(power[(bin + count - 1) % count]);
    const double after = std::sqrt(power[(bin + 1) % count]);
    const double bend = 2 * std::sqrt(power[bin]) - before - after;
    return bin + (bend > 0 ? std::clamp((after - before) / (2 * bend), -0.5, 0.5) : 0);
}

peak pick_peak(const float* power, size_t count, double lobe)
{
    tally all;
    add_up(power, count, all);
    const size_t top = (std::find(power, power + count, all.greatest) - power) % count;

    // What lies outside the lobe is one run, which may wrap.
    const size_t reach = std::max(std::ceil(lobe), 1.0) - 1;
    const size_t others = count - std::min(2 * reach + 1, count);
    const size_t first = (top + reach + 1) % count;
    const size_t unwrapped = std::min(others, count - first);
    tally rest;
    add_up(power + first, unwrapped, rest);
    add_up(power, others - unwrapped, rest);

    return { top,
             interpolate_peak(power, count, top),
             power[top],
             float(rest.sum / std::max<size_t>(others, 1)),
             rest.greatest };
}

} // namespace gr::dcma::kernels
