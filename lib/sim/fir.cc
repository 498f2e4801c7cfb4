// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/fir.h"

#include "core/vectorise.h"

#include <algorithm>

namespace gr::dcma::kernels {

constexpr size_t tile = fir_overrun;

DCMA_VECTORISE void add_real_fir(const gr_complex* in,
                                 const float* weights,
                                 size_t length,
                                 gr_complex gain,
                                 gr_complex* out,
                                 size_t count)
{
    for (size_t done = 0; done < count; done += tile) {
        const auto* x = reinterpret_cast<const float*>(in + done);
        float sums[2 * tile] = {};
        for (size_t j = 0; j < length; j++) {
#pragma omp simd
            for (size_t i = 0; i < 2 * tile; i++) {
                sums[i] += weights[j] * x[2 * j + i];
            }
        }
        for (size_t i = 0; i < std::min(tile, count - done); i++) {
            out[done + i] += gain * gr_complex(sums[2 * i], sums[2 * i + 1]);
        }
    }
}

DCMA_VECTORISE void add_complex_fir(const gr_complex* in,
                                    const gr_complex* taps,
                                    size_t length,
                                    gr_complex* out,
                                    size_t count)
{
    for (size_t done = 0; done < count; done += tile) {
        const auto* x = reinterpret_cast<const float*>(in + done);
        float a[2 * tile] = {}, b[2 * tile] = {};
        for (size_t j = 0; j < length; j++) {
            const float real = taps[j].real(), imag = taps[j].imag();
#pragma omp simd
            for (size_t i = 0; i < 2 * tile; i++) {
                a[i] += real * x[2 * j + i];
                b[i] += imag * x[2 * j + i];
            }
        }
        for (size_t i = 0; i < std::min(tile, count - done); i++) {
            out[done + i] += gr_complex(a[2 * i] - b[2 * i + 1], a[2 * i + 1] + b[2 * i]);
        }
    }
}

} // namespace gr::dcma::kernels
