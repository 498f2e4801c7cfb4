// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sample_window.h"

#include <algorithm>

namespace gr::dcma::kernels {

sample_window::sample_window(size_t longest, size_t lookback)
    : d_lookback(lookback), d_held((longest + lookback) * 3 / 2 + lookback)
{
    reset();
}

void sample_window::reset()
{
    std::fill_n(d_held.begin(), 2 * d_lookback, 0);
    d_held_start = -2 * d_lookback;
    d_held_end = d_lent_start = d_end = d_wanted = 0;
    d_lent = nullptr;
    d_closed = false;
}

void sample_window::lend(const gr_complex* samples, size_t count)
{
    d_lent = samples;
    d_end += count;
}

void sample_window::release()
{
    hold(std::min(d_wanted - d_lookback, d_end), d_end);
    d_lent_start = d_end;
}

const gr_complex* sample_window::joined_view(int64_t start, size_t length)
{
    if (start + int64_t(length) > d_end && !d_closed) {
        d_wanted = start;
        return nullptr;
    }
    hold(start - d_lookback, start + length);
    return &d_held[start - d_held_start];
}

void sample_window::hold(int64_t from, int64_t to)
{
    if (from >= d_held_end) {
        d_held_start = d_held_end = from;
    } else if (to - d_held_start > int64_t(d_held.size())) {
        std::copy(d_held.begin() + (from - d_held_start),
                  d_held.begin() + (d_held_end - d_held_start),
                  d_held.begin());
        d_held_start = from;
    }
    if (to > d_held_end) {
        const auto free = d_held.begin() + (d_held_end - d_held_start);
        const int64_t arrived = std::max<int64_t>(std::min(to, d_end) - d_held_end, 0);
        if (arrived > 0) {
            std::copy_n(d_lent + (d_held_end - d_lent_start), arrived, free);
        }
        std::fill(free + arrived, free + (to - d_held_end), 0);
        d_held_end = to;
    }
}

} // namespace gr::dcma::kernels
