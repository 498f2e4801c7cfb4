// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/layout.h"

#include "core/checks.h"
#include "core/limits.h"
#include "dsp/decimator.h"
#include "dsp/split_complex.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// A user is found when its symbols outweigh the scatter of the others' MAI, which takes
// longer in a larger crowd.
constexpr size_t short_hop = 128, long_hop = 256, large_crowd = 256;

// In 1/bandwidth: the side lobes of the outermost path, and the decimator's half length.
constexpr double path_skirt = 2, filter_skirt = 6;

// A batch's MAI is then under 1/32 of a mark's power. Twelve keep a few threads busy.
constexpr double dimensions_per_track = 16, largest_batch = 12;

// Room for codes that come later: the longest pulse at DSBP 100, in 1/bandwidth, unless
// that is more slots than this.
constexpr double spare_widths = 3600, spare_slots = 24;

} // namespace

layout::layout(double samples_per_bit,
               double input_oversampling,
               size_t longest_pulse,
               size_t users,
               size_t antennas)
    : antennas(check_range("antennas", antennas, 1, max_antennas))
{
    const double widths =
        check_samples_per_bit(samples_per_bit, input_oversampling) / input_oversampling;
    period = std::ceil(widths * decimator::least_oversampling - 1e-9);
    step = samples_per_bit / period;
    oversampling = period / widths;
    reach = std::ceil(std::min(
        max_path_span(period, oversampling) + path_skirt * oversampling, 0.4 * period));
    edge = std::ceil(longest_pulse / samples_per_bit / 2) + 1;
    hop = users > large_crowd ? long_hop : short_hop;
    while (hop < 2 * edge) {
        hop *= 2;
    }
    room = std::max<double>(
        longest_pulse,
        std::min(spare_widths * input_oversampling, spare_slots * samples_per_bit));
    margin = whole_lanes(frame(room) / 2 + 2 * period + split_lanes +
                         std::ceil(symbols() * max_drift()));
}

size_t layout::batch_size() const
{
    return std::clamp(dimensions() / dimensions_per_track, 1.0, largest_batch);
}

// Beyond the promise, so that an estimate may err to either side.
double layout::max_drift() const { return 3 * max_clock_offset * period; }

size_t layout::frame(size_t pulse) const
{
    const double needed = pulse / step + 2 * (reach + filter_skirt * oversampling) + 4;
    for (size_t unit = 16;; unit *= 2) {
        for (const size_t factor : { 4, 5, 6 }) {
            if (unit * factor >= needed) {
                return unit * factor;
            }
        }
    }
}

} // namespace gr::dcma::kernels::joint
