// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/dc_remover.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

constexpr size_t most_phases = 8;

// Noise passes once in (1 + 4)^15 blocks. A lone user comes closest at the shortest bit
// period, where the two lines on the band's edges have half the power of that at DC.
constexpr double prominence = 4;

} // namespace

dc_remover::dc_remover(double samples_per_bit)
    : d_period(samples_per_bit), d_phases(std::min<size_t>(most_phases, samples_per_bit))
{
}

void dc_remover::correct(gr_complex* samples, size_t count)
{
    const size_t bits = count / d_period;
    if (bits < 2) {
        return;
    }
    std::array<gr_complexd, 2 * most_phases> sums{};
    std::array<double, 2 * most_phases> counts{};
    const double step = d_period / d_phases;
    for (size_t bit = 0, from = 0; bit < bits; bit++) {
        for (size_t phase = 0; phase < d_phases; phase++) {
            const size_t to = (bit * d_phases + phase + 1) * step;
            const size_t part = phase + (bit < bits / 2 ? 0 : d_phases);
            sums[part] += std::accumulate(samples + from, samples + to, gr_complex());
            counts[part] += to - from;
            from = to;
        }
    }
    gr_complexd mean = 0;
    double power = 0;
    for (size_t part = 0; part < 2 * d_phases; part++) {
        mean += sums[part] / (counts[part] * 2 * d_phases);
        power += std::norm(sums[part] / counts[part]) / (2 * d_phases);
    }
    if (std::norm(mean) > prominence * (power - std::norm(mean))) {
        const gr_complex left(mean);
        std::for_each(samples, samples + count, [left](auto& sample) { sample -= left; });
        d_offset += left;
    }
}

} // namespace gr::dcma::kernels
