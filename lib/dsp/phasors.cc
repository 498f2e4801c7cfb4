// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/phasors.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

DCMA_VECTORISE void fill_phasors(gr_complex* out, size_t count, double phase, double step)
{
    // Each pass doubles the table, so rounding errors do not pile up along it.
    std::fill_n(out, count > 0, gr_complex(std::polar(1.0, phase)));
    auto leap = std::polar(1.0, step);
    for (size_t done = 1; done < count; done *= 2, leap *= leap) {
        const gr_complex factor(leap);
        const size_t run = std::min(done, count - done);
#pragma omp simd
        for (size_t i = 0; i < run; i++) {
            out[done + i] = out[i] * factor;
        }
    }
}

void fill_delay(gr_complex* bins, size_t size, double delay, double phase)
{
    const double step = -2 * M_PI * delay / size;
    const size_t negative = size / 2;
    fill_phasors(bins, size - negative, phase, step);
    fill_phasors(bins + size - negative, negative, phase - step * negative, step);
}

} // namespace gr::dcma::kernels
