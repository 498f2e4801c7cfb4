// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/vectors.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cstring>

namespace gr::dcma::kernels {

namespace {

DCMA_VECTORISE void
measure(const gr_complex* samples, size_t cell, size_t cells, float* powers)
{
    // GCC ends its own vector sums lane by lane, which takes longer than a short cell.
    using lanes = float __attribute__((vector_size(32)));
    constexpr size_t width = sizeof(lanes) / sizeof(gr_complex);
    const float scale = 1.0f / cell;
    for (size_t c = 0; c < cells; c++, samples += cell) {
        lanes even = {}, odd = {}, first, second;
        size_t i = 0;
        for (; i + 2 * width <= cell; i += 2 * width) {
            std::memcpy(&first, samples + i, sizeof(lanes));
            std::memcpy(&second, samples + i + width, sizeof(lanes));
            even += first * first;
            odd += second * second;
        }
        even += odd;
        even += __builtin_shufflevector(even, even, 4, 5, 6, 7, 0, 1, 2, 3);
        even += __builtin_shufflevector(even, even, 2, 3, 0, 1, 6, 7, 4, 5);
        float sum = even[0] + even[1];
        for (; i < cell; i++) {
            sum += std::norm(samples[i]);
        }
        powers[c] = sum * scale;
    }
}

} // namespace

void cell_powers(const gr_complex* samples, size_t cell, size_t cells, float* powers)
{
    measure(samples, cell, cells, powers);
}

float mean_power(const gr_complex* samples, size_t count)
{
    constexpr size_t longest = 4096; // so that the strongest samples' sum fits a float
    double sum = 0;
    for (size_t done = 0; done < count; done += longest) {
        const size_t cell = std::min(longest, count - done);
        float power;
        cell_powers(samples + done, cell, 1, &power);
        sum += double(power) * cell;
    }
    return sum / count;
}

} // namespace gr::dcma::kernels
