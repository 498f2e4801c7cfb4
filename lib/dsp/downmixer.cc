// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/downmixer.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

DCMA_VECTORISE void shift(const gr_complex* __restrict in,
                          gr_complex dc,
                          const gr_complex* __restrict turns,
                          gr_complex turn,
                          gr_complex* __restrict out,
                          size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = (in[i] - dc) * (turns[i] * turn);
    }
}

} // namespace

void downmixer::tune(double frequency, gr_complex dc)
{
    d_dc = dc;
    if (frequency == d_frequency) {
        return;
    }
    d_frequency = frequency;
    // Each pass doubles the table, so rounding errors do not pile up along it.
    for (size_t done = 1; done < d_turns.size(); done *= 2) {
        const gr_complex turn(std::polar(1.0, -2 * M_PI * frequency * done));
        std::transform(d_turns.begin(),
                       d_turns.begin() + std::min(done, d_turns.size() - done),
                       d_turns.begin() + done,
                       [turn](gr_complex earlier) { return earlier * turn; });
    }
}

const gr_complex* downmixer::mix(const gr_complex* in, size_t count, double phase)
{
    const gr_complex turn(std::polar(1.0, -phase));
    shift(in, d_dc, d_turns.data(), turn, d_mixed.data(), count);
    return d_mixed.data();
}

} // namespace gr::dcma::kernels
