// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/preamble_matcher.h"

#include "core/vectorise.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

constexpr size_t bits = preamble_matcher::bits, places = preamble_matcher::places;

DCMA_VECTORISE void correlate(const float* __restrict envelopes,
                              const float* __restrict preamble,
                              const float* __restrict weights,
                              float* __restrict scores)
{
    for (size_t place = 0; place < places; place++) {
        float sums[4] = {}; // independent, so that the additions overlap
#pragma GCC unroll 64
        for (size_t bit = 0; bit < bits; bit++) {
            sums[bit % 4] += envelopes[bit] * preamble[place + bit];
        }
        scores[place] = weights[place] * (sums[0] + sums[1] + sums[2] + sums[3]);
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
    std::array<float, places> scores;
    correlate(envelopes.data(), d_preamble.data(), d_inverse_norms.data(), scores.data());
    uint32_t best = 0;
    volk_32f_index_max_32u(&best, scores.data(), places);
    return { best, energy > 0 ? scores[best] / std::sqrt(energy) : 0 };
}

float preamble_matcher::step(const std::array<float, bits>& envelopes,
                             size_t first_bit) const
{
    const float mean = std::accumulate(envelopes.begin(), envelopes.end(), 0.0f) / bits;
    float sum = 0;
    for (size_t bit = 0; bit < bits; bit++) {
        sum += (envelopes[bit] - mean) * d_preamble[first_bit + bit];
    }
    return sum * d_inverse_norms[first_bit] * d_inverse_norms[first_bit];
}

} // namespace gr::dcma::kernels
