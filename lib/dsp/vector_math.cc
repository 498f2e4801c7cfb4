// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/vector_math.h"

#include "core/vectorise.h"

namespace gr::dcma::kernels {

// GCC exports a function that it compiles for several targets, so these are wrapped.
namespace {

using lanes = float __attribute__((vector_size(32), aligned(4), may_alias));

/*!
 * Some correlations with one pulse, which is loaded and swapped once for all. Each has
 * Chains sums, so that the multipliers do not wait for each other's results.
 */
template <size_t Lags, size_t Chains>
[[gnu::always_inline]] inline void correlate_lags(const gr_complex* signal,
                                                  const gr_complex* pulse,
                                                  size_t count,
                                                  size_t stride,
                                                  gr_complex* outputs)
{
    constexpr size_t width = sizeof(lanes) / sizeof(gr_complex);
    const size_t whole = count - count % (Chains * width);
    lanes straight[Lags][Chains] = {}, crossed[Lags][Chains] = {};
    for (size_t i = 0; i < whole; i += Chains * width) {
        for (size_t k = 0; k < Chains; k++) {
            const lanes p = *reinterpret_cast<const lanes*>(pulse + i + k * width);
            const lanes swapped{ p[1], p[0], p[3], p[2], p[5], p[4], p[7], p[6] };
            for (size_t lag = 0; lag < Lags; lag++) {
                const lanes x = *reinterpret_cast<const lanes*>(signal + lag * stride +
                                                                i + k * width);
                straight[lag][k] += x * p;
                crossed[lag][k] += x * swapped;
            }
        }
    }
#pragma GCC unroll 8
    for (size_t lag = 0; lag < Lags; lag++) {
        lanes s = straight[lag][0], c = crossed[lag][0];
        for (size_t k = 1; k < Chains; k++) {
            s += straight[lag][k];
            c += crossed[lag][k];
        }
        // Four complex numbers, whose sum is the result.
        const lanes parts = lanes{ s[0], c[1], s[2], c[3], s[4], c[5], s[6], c[7] } +
                            lanes{ s[1], c[0], s[3], c[2], s[5], c[4], s[7], c[6] } *
                                lanes{ 1, -1, 1, -1, 1, -1, 1, -1 };
        outputs[lag] = { (parts[0] + parts[4]) + (parts[2] + parts[6]),
                         (parts[1] + parts[5]) + (parts[3] + parts[7]) };
    }
    for (size_t i = whole; i < count; i++) {
        for (size_t lag = 0; lag < Lags; lag++) {
            outputs[lag] += signal[lag * stride + i] * std::conj(pulse[i]);
        }
    }
}

// VOLK's correlation has a single chain of additions and no fused multiply-add.
DCMA_VECTORISE gr_complex dot_product(const gr_complex* signal,
                                      const gr_complex* pulse,
                                      size_t count)
{
    gr_complex sum;
    correlate_lags<1, 2>(signal, pulse, count, 0, &sum);
    return sum;
}

DCMA_VECTORISE void dot_products(const gr_complex* signal,
                                 const gr_complex* pulse,
                                 size_t count,
                                 size_t stride,
                                 gr_complex* outputs,
                                 size_t lags)
{
    constexpr size_t batch = 5; // its ten sums leave room in AVX2's sixteen registers
    size_t lag = 0;
    for (; lag + batch <= lags; lag += batch) {
        correlate_lags<batch, 1>(
            signal + lag * stride, pulse, count, stride, outputs + lag);
    }
    for (; lag < lags; lag++) {
        correlate_lags<1, 2>(signal + lag * stride, pulse, count, 0, outputs + lag);
    }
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

void correlate(const gr_complex* signal,
               const gr_complex* pulse,
               size_t count,
               size_t stride,
               gr_complex* outputs,
               size_t lags)
{
    dot_products(signal, pulse, count, stride, outputs, lags);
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
