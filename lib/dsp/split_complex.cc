// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/split_complex.h"

#include "core/vectorise.h"

namespace gr::dcma::kernels {

DCMA_VECTORISE gr_complex correlate(split_input x, split_input y, size_t count)
{
    // Volatile, or GCC loads each twice, and most loads of x straddle two cache lines.
    using lanes = float __attribute__((vector_size(32), aligned(4), may_alias));
    const auto load = [](const float* at)->const volatile lanes*
    {
        return reinterpret_cast<const volatile lanes*>(at);
    };
    lanes rr[2] = {}, ii[2] = {}, ir[2] = {}, ri[2] = {};
    for (size_t first = 0; first < count; first += split_lanes) {
        for (size_t half = 0; half < 2; half++) {
            const size_t i = first + half * split_lanes / 2;
            const lanes a = *load(x.real + i), b = *load(x.imag + i);
            const lanes c = *load(y.real + i), d = *load(y.imag + i);
            rr[half] += a * c;
            ii[half] += b * d;
            ir[half] += b * c;
            ri[half] += a * d;
        }
    }
    const lanes r = rr[0] + rr[1] + (ii[0] + ii[1]), m = ir[0] + ir[1] - (ri[0] + ri[1]);
    return { ((r[0] + r[4]) + (r[2] + r[6])) + ((r[1] + r[5]) + (r[3] + r[7])),
             ((m[0] + m[4]) + (m[2] + m[6])) + ((m[1] + m[5]) + (m[3] + m[7])) };
}

DCMA_VECTORISE void
add_scaled(split_input x, gr_complex gain, split_output sum, size_t count)
{
    const float a = gain.real(), b = gain.imag();
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float real = x.real[i], imag = x.imag[i];
        sum.real[i] = sum.real[i] + a * real - b * imag;
        sum.imag[i] = sum.imag[i] + a * imag + b * real;
    }
}

DCMA_VECTORISE moments sum_up(split_input x, size_t count)
{
    float real[split_lanes] = {}, imag[split_lanes] = {}, energy[split_lanes] = {};
    size_t first = 0;
    for (; first + split_lanes <= count; first += split_lanes) {
#pragma omp simd
        for (size_t lane = 0; lane < split_lanes; lane++) {
            const size_t i = first + lane;
            real[lane] += x.real[i];
            imag[lane] += x.imag[i];
            energy[lane] += x.real[i] * x.real[i] + x.imag[i] * x.imag[i];
        }
    }
    moments all{ { sum_lanes(real), sum_lanes(imag) }, sum_lanes(energy) };
    for (; first < count; first++) {
        all = { all.sum + x[first], all.energy + std::norm(x[first]) };
    }
    return all;
}

} // namespace gr::dcma::kernels
