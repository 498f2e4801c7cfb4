// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/random_walk.h"

#include "core/vectorise.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr size_t speeds = 8;
constexpr float unknown = 1e3; // the variance before any observation

// In nats, for each step up in speed. The likelihood alone prefers a walk to a constant
// about one time in three.
constexpr double occam = 2;

DCMA_VECTORISE float likeliest(const observation* series, size_t count, float fastest)
{
    std::array<float, speeds> speed, real, imag, variance, misfit{};
    std::array<double, speeds> surprise, cost{};
    for (size_t i = 0; i < speeds; i++) {
        speed[i] = fastest / (1 << 3 * (speeds - 1 - i));
    }
    real.fill(series->value.real());
    imag.fill(series->value.imag());
    variance.fill(unknown);
    constexpr size_t run = 16; // products that a double surely holds
    for (size_t first = 0; first < count; first += run) {
        surprise.fill(1);
        for (size_t k = first; k < std::min(first + run, count); k++) {
            const auto [value, weight] = series[k];
#pragma omp simd
            for (size_t i = 0; i < speeds; i++) {
                const float prior = variance[i] + speed[i];
                const float spread = 1 + prior * weight, kept = 1 / spread;
                const float x = value.real() - real[i], y = value.imag() - imag[i];
                surprise[i] *= spread;
                misfit[i] += (x * x + y * y) * weight * kept;
                real[i] += (1 - kept) * x;
                imag[i] += (1 - kept) * y;
                variance[i] = prior * kept;
            }
        }
        for (size_t i = 0; i < speeds; i++) {
            cost[i] += std::log(surprise[i]);
        }
    }
    for (size_t i = 0; i < speeds; i++) {
        cost[i] += misfit[i] + occam * i;
    }
    return speed[std::min_element(cost.begin(), cost.end()) - cost.begin()];
}

} // namespace

void smooth_random_walk(observation* series, size_t count, float fastest)
{
    const float speed = likeliest(series, count, fastest);
    observation known{ series->value, 1 / unknown };
    for (size_t k = 0; k < count; k++) {
        known.weight = known.weight / (1 + speed * known.weight) + series[k].weight;
        known.value += series[k].weight / known.weight * (series[k].value - known.value);
        series[k] = known;
    }
    float variance = 1 / known.weight;
    for (size_t k = count - 1; k-- > 0;) {
        const float gain = 1 / (1 + speed * series[k].weight);
        variance = gain * (speed + gain * variance);
        series[k] = { series[k].value + gain * (series[k + 1].value - series[k].value),
                      1 / variance };
    }
}

} // namespace gr::dcma::kernels
