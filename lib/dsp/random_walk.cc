// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/random_walk.h"

#include "core/vectorise.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::dcma::kernels {

namespace {

constexpr size_t speeds = 8;
constexpr float unknown = 1e3; // the variance before any observation

// In nats, for each step up in speed. The likelihood alone prefers a walk to a constant
// about one time in three.
constexpr float occam = 2;

//! log2(x) to 0.001, for a normal x > 0, in a form that vectorises.
inline float rough_log2(float x)
{
    int32_t bits;
    std::memcpy(&bits, &x, sizeof(bits));
    const float rest = (bits & 0x7fffff) * 0x1p-23f; // from 0 to 1
    return (bits >> 23) - 127 + rest + rest * (1 - rest) * (0.4229f - 0.1592f * rest);
}

DCMA_VECTORISE float likeliest(const observation* series, size_t count, float fastest)
{
    std::array<float, speeds> speed, real, imag, variance, cost;
    for (size_t i = 0; i < speeds; i++) {
        speed[i] = fastest / (1 << 3 * (speeds - 1 - i));
        cost[i] = occam * i;
    }
    real.fill(series->value.real());
    imag.fill(series->value.imag());
    variance.fill(unknown);
    for (size_t k = 0; k < count; k++) {
        const auto [value, weight] = series[k];
#pragma omp simd
        for (size_t i = 0; i < speeds; i++) {
            const float prior = variance[i] + speed[i];
            const float spread = 1 + prior * weight, kept = 1 / spread;
            const float x = value.real() - real[i], y = value.imag() - imag[i];
            cost[i] +=
                (x * x + y * y) * weight * kept + float(M_LN2) * rough_log2(spread);
            real[i] += (1 - kept) * x;
            imag[i] += (1 - kept) * y;
            variance[i] = prior * kept;
        }
    }
    return speed[std::min_element(cost.begin(), cost.end()) - cost.begin()];
}

} // namespace

void smooth_random_walk(observation* series, size_t count, float fastest)
{
    const float speed = likeliest(series, count, fastest);
    gr_complex value = series->value;
    float weight = 1 / unknown;
    for (size_t k = 0; k < count; k++) {
        weight = weight / (1 + speed * weight) + series[k].weight;
        value += series[k].weight / weight * (series[k].value - value);
        series[k].value = value;
        series[k].weight = weight;
    }
    float variance = 1 / weight;
    for (size_t k = count - 1; k-- > 0;) {
        const float gain = 1 / (1 + speed * series[k].weight);
        variance = gain * (speed + gain * variance);
        value = series[k].value + gain * (value - series[k].value);
        series[k].value = value;
        series[k].weight = 1 / variance;
    }
}

} // namespace gr::dcma::kernels
