// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/footprint.h"

#include "core/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// A bank's errors are 44 dB down with the most shifts, and 26 dB with the fewest. A track
// touches only the shifts that it needs.
constexpr size_t most_shifts = 64, fewest_shifts = 8;
constexpr double ample_megabytes = 2048, max_megabytes = 4096;

constexpr double sample = 8; // bytes
constexpr double track_bytes_per_symbol = 120;

} // namespace

footprint::footprint(const layout& shape, size_t threads, bool spare)
    : d_shape(shape),
      d_copies(spare ? 2 : 1),
      // The residual and its Onsager term; the search's samples, spectra and powers.
      d_fixed(sample * shape.size() *
              (shape.antennas * (2 * d_copies + 2.5) + threads + 1))
{
}

void footprint::add_code(size_t pulse)
{
    const size_t frame = d_shape.frame(pulse);
    const double templates = 2 * d_copies * sample * d_shape.antennas * frame;
    d_fixed += sample * (pulse + 2 * frame) + templates +
               2 * d_copies * track_bytes_per_symbol * d_shape.symbols();
    d_per_shift += templates;
    d_longest_frame = std::max(d_longest_frame, frame);
    d_codes++;
}

double footprint::megabytes(size_t shifts) const
{
    const double filters = sample * d_codes * std::max<size_t>(6 * d_longest_frame, 1024);
    const double retired = std::min(d_shape.batch_size(), 2 * d_codes) * sample *
                           d_shape.antennas * d_longest_frame;
    return std::round((d_fixed + filters + shifts * (d_per_shift + retired)) / 1e6);
}

size_t footprint::affordable_shifts() const
{
    size_t shifts = most_shifts;
    while (shifts > fewest_shifts && megabytes(shifts) > ample_megabytes) {
        shifts /= 2;
    }
    check_range("memory in MB (lower the number of codes or antennas, or the DSBP)",
                megabytes(shifts),
                0,
                max_megabytes);
    return shifts;
}

} // namespace gr::dcma::kernels::joint
