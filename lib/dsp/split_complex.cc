// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/split_complex.h"

#include "core/vectorise.h"

namespace gr::dcma::kernels {

DCMA_VECTORISE gr_complex correlate(split_input x, split_input y, size_t count)
{
    float rr[split_lanes] = {}, ii[split_lanes] = {};
    float ir[split_lanes] = {}, ri[split_lanes] = {};
    for (size_t first = 0; first < count; first += split_lanes) {
#pragma omp simd
        for (size_t lane = 0; lane < split_lanes; lane++) {
            const size_t i = first + lane;
            rr[lane] += x.real[i] * y.real[i];
            ii[lane] += x.imag[i] * y.imag[i];
            ir[lane] += x.imag[i] * y.real[i];
            ri[lane] += x.real[i] * y.imag[i];
        }
    }
#pragma omp simd
    for (size_t lane = 0; lane < split_lanes; lane++) {
        rr[lane] += ii[lane];
        ir[lane] -= ri[lane];
    }
    return { sum_lanes(rr), sum_lanes(ir) };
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
