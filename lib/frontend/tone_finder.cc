// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/tone_finder.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// The lines of a crowd are Rayleigh, with a median of ln 2, so one in 2^30 passes.
constexpr float tone_prominence = 30;

// A bin with less of the frame's power does under 0.1 dB of harm.
constexpr float least_share = 0.005f;

constexpr double least_group = 8; // twice the main lobe of a Hann window
constexpr int most_groups = 16;   // on each side, over at least an eighth of the band
constexpr int least_groups = 4;   // with fewer, the signal itself is a few tones

} // namespace

tone_finder::tone_finder(size_t bins, double samples_per_bit, double oversampling)
    : d_group(std::ceil(std::max({ least_group,
                                   bins / samples_per_bit,
                                   bins / oversampling / 8 / most_groups }))),
      d_groups(std::min<int>(most_groups, bins / oversampling / 2 / d_group)),
      d_power(bins)
{
}

notch_list tone_finder::find(const gr_complex* spectrum)
{
    notch_list list;
    volk_32fc_magnitude_squared_32f(d_power.data(), spectrum, d_power.size());
    while (d_groups >= least_groups && list.count < list.notches.size()) {
        uint32_t strongest;
        float total;
        volk_32f_index_max_32u(&strongest, d_power.data(), d_power.size());
        volk_32f_accumulator_s32f(&total, d_power.data(), d_power.size());
        const int peak = strongest;
        if (d_power[peak] <= least_share * total) {
            break;
        }
        const float floor =
            std::max(median_peak(spectrum, peak - d_group / 2 - d_groups * d_group),
                     median_peak(spectrum, peak + d_group / 2));
        if (d_power[peak] <= tone_prominence * floor) {
            break;
        }
        const notch found{ edge(peak, -1, floor), edge(peak, 1, floor) };
        for (int bin = found.first; bin <= found.last; bin++) {
            d_power[wrap(bin)] = 0;
        }
        list.notches[list.count++] = found;
    }
    return list;
}

//! Of the groups from that bin up.
float tone_finder::median_peak(const gr_complex* spectrum, int first) const
{
    std::array<float, most_groups> peaks{};
    for (int group = 0, bin = first; group < d_groups; group++) {
        for (const int end = bin + d_group; bin < end; bin++) {
            peaks[group] = std::max(peaks[group], std::norm(spectrum[wrap(bin)]));
        }
    }
    const auto median = peaks.begin() + d_groups / 2;
    std::nth_element(peaks.begin(), median, peaks.begin() + d_groups);
    return *median;
}

int tone_finder::edge(int peak, int step, float floor) const
{
    int bin = peak;
    while (std::abs(bin - peak) < d_groups * d_group &&
           d_power[wrap(bin + step)] > floor) {
        bin += step;
    }
    return bin;
}

} // namespace gr::dcma::kernels
