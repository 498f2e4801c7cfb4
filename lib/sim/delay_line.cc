// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/delay_line.h"

#include <algorithm>

namespace gr::dcma::kernels {

void delay_line::reset()
{
    d_needed = d_end = d_length = 0;
    d_closed = false;
}

void delay_line::reserve(int64_t oldest, size_t capacity)
{
    oldest = std::min(oldest, d_end);
    capacity = std::max<size_t>({ capacity, size_t(d_end - oldest), longest_read });
    std::vector<gr_complex> ring(capacity + longest_read);
    for (int64_t index = std::max(oldest, d_needed); index < d_end; index++) {
        ring[index - oldest] = *read(index);
    }
    std::copy_n(ring.begin(), longest_read, ring.begin() + capacity);
    d_ring = std::move(ring);
    d_origin = d_needed = oldest;
}

void delay_line::release(int64_t index) { d_needed = std::clamp(index, d_needed, d_end); }

size_t delay_line::write(const gr_complex* in, size_t count)
{
    const size_t room = capacity() - (d_end - d_needed);
    count = d_closed ? room : std::min(count, room);
    for (size_t done = 0; done < count;) {
        const size_t place = place_of(d_end);
        const size_t run = std::min(count - done, capacity() - place);
        gr_complex* free = &d_ring[place];
        if (d_closed) {
            std::fill_n(free, run, 0);
        } else {
            d_carrier.modulate(in + done, free, d_end, run);
        }
        if (place < longest_read) {
            std::copy_n(free, std::min(run, longest_read - place), free + capacity());
        }
        d_end += run;
        done += run;
    }
    if (d_closed) {
        return 0;
    }
    d_length = d_end;
    return count;
}

} // namespace gr::dcma::kernels
