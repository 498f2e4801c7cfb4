// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/delay_line.h"

#include "sim/fir.h"

#include <algorithm>

namespace gr::dcma::kernels {

void delay_line::reset()
{
    d_start = d_needed = d_end = d_length = 0;
    d_closed = false;
}

void delay_line::reserve(int64_t oldest, size_t capacity)
{
    oldest = std::min(oldest, d_end);
    std::vector<gr_complex> samples(std::max<size_t>(capacity, d_end - oldest) +
                                    fir_overrun);
    if (const int64_t kept = std::max(oldest, d_needed); kept < d_end) {
        std::copy(read(kept), read(d_end), &samples[kept - oldest]);
    }
    d_samples = std::move(samples);
    d_start = d_needed = oldest;
}

void delay_line::release(int64_t index) { d_needed = std::clamp(index, d_needed, d_end); }

size_t delay_line::write(const gr_complex* in, size_t count)
{
    const auto room = [this] {
        return d_samples.size() - fir_overrun - (d_end - d_start);
    };
    if ((d_closed || count > room()) && d_needed > d_start) {
        std::copy(read(d_needed), read(d_end), d_samples.begin());
        d_start = d_needed;
    }
    gr_complex* free = &d_samples[d_end - d_start];
    if (d_closed) {
        std::fill_n(free, room(), 0);
        d_end += room();
        return 0;
    }
    count = std::min(count, room());
    d_carrier.modulate(in, free, d_end, count);
    d_length = d_end += count;
    return count;
}

} // namespace gr::dcma::kernels
