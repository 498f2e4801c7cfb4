// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/fir.h"

#include "core/vectorise.h"

#include <algorithm>
#include <array>

namespace gr::dcma::kernels {

namespace {

// Four samples, at any address. Unlike an array of floats, these stay in registers.
using quad = float __attribute__((vector_size(32), aligned(4), may_alias));

// Eight sums keep two multiply-add units busy, through their latency of four.
constexpr size_t quads = 8, tile = 4 * quads;
static_assert(tile <= fir_overrun);

DCMA_VECTORISE void add_tiles(const gr_complex* in,
                              const float* weights,
                              size_t length,
                              gr_complex gain,
                              gr_complex* out,
                              size_t count)
{
    const quad imag = gain.imag() * quad{ -1, 1, -1, 1, -1, 1, -1, 1 };
    for (size_t done = 0; done < count; done += tile) {
        quad sums[quads] = {};
        size_t j = 0;
        // Weights four apart meet the same quads, so each load serves three of them.
        for (; j + 12 <= length; j += 12) {
#pragma GCC unroll 1
            for (size_t k = j; k < j + 4; k++) {
                const auto* x = reinterpret_cast<const quad*>(in + done + k);
#pragma GCC unroll 8
                for (size_t i = 0; i < quads; i++) {
                    sums[i] = sums[i] + weights[k] * x[i] + weights[k + 4] * x[i + 1] +
                              weights[k + 8] * x[i + 2];
                }
            }
        }
        for (; j < length; j++) {
            const auto* x = reinterpret_cast<const quad*>(in + done + j);
#pragma GCC unroll 8
            for (size_t i = 0; i < quads; i++) {
                sums[i] += weights[j] * x[i];
            }
        }
        auto* y = reinterpret_cast<quad*>(out + done);
#pragma GCC unroll 8
        for (size_t i = 0; i < quads; i++) {
            const quad sum = sums[i];
            const quad swapped =
                __builtin_shufflevector(sum, sum, 1, 0, 3, 2, 5, 4, 7, 6);
            y[i] = y[i] + gain.real() * sum + imag * swapped;
        }
    }
}

} // namespace

void add_fir(const gr_complex* in,
             const float* weights,
             size_t length,
             gr_complex gain,
             gr_complex* out,
             size_t count)
{
    const size_t rest = count % tile, whole = count - rest;
    add_tiles(in, weights, length, gain, out, whole);
    // The last outputs go through a whole tile too, so that the cuts change no rounding.
    if (rest > 0) {
        std::array<gr_complex, tile> last;
        std::copy_n(out + whole, rest, last.begin());
        add_tiles(in + whole, weights, length, gain, last.data(), tile);
        std::copy_n(last.begin(), rest, out + whole);
    }
}

} // namespace gr::dcma::kernels
