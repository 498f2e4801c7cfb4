// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/downmixer.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

DCMA_VECTORISE void shift(const gr_complex* __restrict in,
                          const gr_complex* __restrict phasors,
                          gr_complex first,
                          gr_complex* __restrict out,
                          size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] * (phasors[i] * first);
    }
}

} // namespace

void downmixer::tune(double frequency)
{
    if (frequency == d_frequency) {
        return;
    }
    d_frequency = frequency;
    // Each pass doubles the table, so rounding errors do not pile up along it.
    for (size_t done = 1; done < d_phasors.size(); done *= 2) {
        const gr_complex step(std::polar(1.0, -2 * M_PI * frequency * done));
        std::transform(d_phasors.begin(),
                       d_phasors.begin() + std::min(done, d_phasors.size() - done),
                       d_phasors.begin() + done,
                       [step](gr_complex earlier) { return earlier * step; });
    }
}

const gr_complex* downmixer::mix(const gr_complex* in, size_t count, double origin)
{
    if (d_frequency == 0) {
        return in;
    }
    const gr_complex first(std::polar(1.0, 2 * M_PI * d_frequency * origin));
    shift(in, d_phasors.data(), first, d_mixed.data(), count);
    return d_mixed.data();
}

} // namespace gr::dcma::kernels
