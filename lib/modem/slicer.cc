// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/slicer.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

slicer::slicer(const std::vector<gr_complex>& amplitudes, bool coherent)
    : d_coherent(coherent)
{
    for (const auto amplitude : amplitudes) {
        d_level = std::max(d_level, std::abs(amplitude));
    }
    for (int round = 0; round < 6; round++) {
        float pulse_sum = 0, gap_sum = 0;
        size_t pulses = 0;
        for (const auto amplitude : amplitudes) {
            if (const float height = std::abs(amplitude); height >= d_level / 2) {
                pulse_sum += height;
                pulses++;
            } else {
                gap_sum += height * height;
            }
        }
        d_level = pulse_sum / pulses;
        d_gap_power = gap_sum / std::max<size_t>(amplitudes.size() - pulses, 1);
    }
    d_level = std::max(d_level, weakest);
    d_recent_power = d_gap_power + d_level * d_level / 2;
    refresh();
}

void slicer::update(float statistic, float power, bool pulse)
{
    constexpr float slow = 1.0f / 128, fast = 1.0f / 16;
    // The limits keep one wild sample from deafening the receiver.
    power = std::min(power, 4 * d_level * d_level);
    statistic = std::clamp(statistic, -d_level, 2 * d_level);

    // Weights rather than a branch: the data is unpredictable.
    const float pulse_weight = slow * pulse, gap_weight = slow - pulse_weight;
    d_level = std::max(d_level + pulse_weight * (statistic - d_level), weakest);
    d_gap_level += gap_weight * (statistic - d_gap_level);
    d_gap_power += gap_weight * (power - d_gap_power);
    d_recent_power += fast * (power - d_recent_power);
}

void slicer::refresh()
{
    // A Rayleigh and a Rice density cross near √(A²/4 + 2σ²).
    d_threshold = d_coherent ? (d_level + d_gap_level) / 2
                             : std::sqrt(d_level * d_level / 4 + 0.875f * d_gap_power);
    // Without noise these would decay into denormal numbers, which are slow.
    const float floor = 1e-4f * d_level;
    d_gap_power = std::max(d_gap_power, floor * floor);
    d_gap_level = std::abs(d_gap_level) < floor ? floor : d_gap_level;
}

float slicer::relative_variance() const
{
    // Even a clean signal has the side lobes of its neighbours.
    return std::max(d_gap_power / (2 * d_level * d_level), 1e-3f);
}

} // namespace gr::dcma::kernels
