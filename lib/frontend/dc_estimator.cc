// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/dc_estimator.h"

#include "core/vectorise.h"
#include "frontend/vectors.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

constexpr size_t phases = 8;
constexpr double least_bits = 16, least_samples = 128; // in a block

// Noise, or a crowd's lines, passes once in (1 + 4)^15 blocks.
constexpr double prominence = 4;

// With fewer lines in the band than phases, those next to DC lie on its edges. At worst
// there are two, each 9 dB down, and sampling takes 2.4 dB more.
constexpr double prominence_with_few_lines = 32;

DCMA_VECTORISE void
add(const gr_complex* samples, gr_complex* __restrict sums, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += samples[i];
    }
}

} // namespace

dc_estimator::dc_estimator(double samples_per_bit, double oversampling)
    : d_period(samples_per_bit),
      d_prominence(d_period / oversampling < phases ? prominence_with_few_lines
                                                    : prominence),
      d_block_size(power_of_two_from(std::max(least_bits * d_period, least_samples))),
      d_fold(phases * std::ceil(d_period / phases))
{
}

gr_complex dc_estimator::estimate(const gr_complex* block)
{
    const size_t width = d_fold.size() / phases;
    const size_t bits = ((d_block_size - d_fold.size()) / d_period + 1) / 2; // in a half
    gr_complexd mean = 0;
    double power = 0;
    for (const size_t first : { size_t(0), bits }) {
        std::fill(d_fold.begin(), d_fold.end(), 0);
        for (size_t bit = first; bit < first + bits; bit++) {
            add(block + size_t(bit * d_period), d_fold.data(), d_fold.size());
        }
        for (auto phase = d_fold.begin(); phase != d_fold.end(); phase += width) {
            const gr_complexd sum = std::reduce(phase, phase + width);
            const gr_complexd level = sum / double(bits * width);
            mean += level / (2.0 * phases);
            power += std::norm(level) / (2.0 * phases);
        }
    }
    const double variance = power - std::norm(mean);
    return std::norm(mean) > d_prominence * variance ? gr_complex(mean) : 0;
}

} // namespace gr::dcma::kernels
