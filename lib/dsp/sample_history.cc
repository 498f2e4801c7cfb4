// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sample_history.h"

#include <algorithm>

namespace gr::dcma::kernels {

sample_history::sample_history(size_t capacity, size_t longest_view)
    : d_capacity(std::max(capacity, longest_view)), d_ring(d_capacity + longest_view)
{
}

void sample_history::write(const gr_complex* in, size_t count)
{
    while (count > 0) {
        const size_t at = place(d_end);
        const size_t run = std::min<size_t>(count, d_capacity - at);
        std::copy_n(in, run, &d_ring[at]);
        if (at < longest_view()) {
            std::copy_n(&d_ring[at],
                        std::min(run, longest_view() - at),
                        &d_ring[d_capacity + at]);
        }
        in += run;
        count -= run;
        d_end += run;
    }
}

void sample_history::reset()
{
    std::fill(d_ring.begin(), d_ring.end(), 0);
    d_end = 0;
}

} // namespace gr::dcma::kernels
