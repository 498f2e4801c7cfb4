// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_matcher.h"

#include "vectorise.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

constexpr size_t bits = preamble_matcher::bits, places = preamble_matcher::places;

DCMA_VECTORISE void correlate(const float* __restrict envelopes,
                              const float* __restrict preamble,
                              float* __restrict sums)
{
    for (size_t bit = 0; bit < bits; bit++) {
        for (size_t place = 0; place < places; place++) {
            sums[place] += envelopes[bit] * preamble[place + bit];
        }
    }
}

} // namespace

preamble_matcher::preamble_matcher(int code)
{
    const auto preamble = frame::preamble(code);
    std::copy(preamble.begin(), preamble.end(), d_preamble.begin());
    for (size_t place = 0; place < places; place++) {
        const float* part = &d_preamble[place];
        const float pulses = std::accumulate(part, part + bits, 0.0f);
        d_inverse_norms[place] = 1 / std::sqrt(pulses * (1 - pulses / bits));
    }
}

preamble_matcher::match preamble_matcher::find(std::array<float, bits> envelopes) const
{
    const float mean = std::accumulate(envelopes.begin(), envelopes.end(), 0.0f) / bits;
    float energy = 0;
    for (float& envelope : envelopes) {
        envelope -= mean;
        energy += envelope * envelope;
    }
    std::array<float, places> scores{};
    correlate(envelopes.data(), d_preamble.data(), scores.data());
    for (size_t place = 0; place < places; place++) {
        scores[place] *= d_inverse_norms[place];
    }
    const size_t best = std::max_element(scores.begin(), scores.end()) - scores.begin();
    return { best,
             energy > 0 ? scores[best] / std::sqrt(energy) : 0,
             scores[best] * d_inverse_norms[best] };
}

} // namespace gr::dcma::kernels
