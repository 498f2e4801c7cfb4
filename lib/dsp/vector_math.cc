// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vector_math.h"

#include "core/vectorise.h"

namespace gr::dcma::kernels {

// GCC exports a function that it compiles for several targets, so these are wrapped.
namespace {

// VOLK's correlation has a single chain of additions and no fused multiply-add.
DCMA_VECTORISE gr_complex dot_product(const gr_complex* signal,
                                      const gr_complex* pulse,
                                      size_t count)
{
    using lanes = float __attribute__((vector_size(32), aligned(4), may_alias));
    const auto* x = reinterpret_cast<const lanes*>(signal);
    const auto* p = reinterpret_cast<const lanes*>(pulse);
    lanes straight[2] = {}, crossed[2] = {};
    for (size_t i = 0; i < count / 8 * 2; i += 2) {
        for (size_t k = 0; k < 2; k++) {
            const lanes v = p[i + k];
            straight[k] += x[i + k] * v;
            crossed[k] +=
                x[i + k] * lanes{ v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6] };
        }
    }
    const lanes s = straight[0] + straight[1], c = crossed[0] + crossed[1];
    gr_complex sum(((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7])),
                   ((c[1] + c[5]) - (c[0] + c[4])) + ((c[3] + c[7]) - (c[2] + c[6])));
    for (size_t i = count / 8 * 8; i < count; i++) {
        sum += signal[i] * std::conj(pulse[i]);
    }
    return sum;
}

DCMA_VECTORISE void multiply_add(gr_complex* __restrict sums,
                                 const gr_complex* __restrict in,
                                 gr_complex gain,
                                 size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += gain * in[i];
    }
}

DCMA_VECTORISE void
multiply_add(float* __restrict sums, const float* __restrict in, float gain, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += gain * in[i];
    }
}

} // namespace

gr_complex correlate(const gr_complex* signal, const gr_complex* pulse, size_t count)
{
    return dot_product(signal, pulse, count);
}

void add_scaled(gr_complex* sums, const gr_complex* in, gr_complex gain, size_t count)
{
    multiply_add(sums, in, gain, count);
}

void add_scaled(float* sums, const float* in, float gain, size_t count)
{
    multiply_add(sums, in, gain, count);
}

} // namespace gr::dcma::kernels
