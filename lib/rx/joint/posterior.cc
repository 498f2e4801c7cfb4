// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/posterior.h"

#include "core/vectorise.h"

#include <cmath>
#include <cstdint>
#include <cstring>

namespace gr::dcma::kernels::joint {

namespace {

// A Gaussian error passes this once in 3,000 symbols. A larger one is a spike.
constexpr float worst_misfit = 8;

inline float least(float a, float b) { return a < b ? a : b; }

//! exp(x) to 0.3 %, between 2^-60 and 2^60, in a form that vectorises.
inline float rough_exp(float x)
{
    const float exponent = 127 + least(-least(-x * float(M_LOG2E), 60), 60);
    const int32_t whole = exponent, bits = whole << 23;
    const float rest = exponent - whole;
    float power;
    std::memcpy(&power, &bits, sizeof(power));
    return power * (1 + rest * (0.66f + 0.34f * rest));
}

DCMA_VECTORISE void infer(posterior& out,
                          split_input x,
                          const float* precision,
                          float density,
                          float incoherence)
{
    posterior::row weight, pull_real, pull_imag, height, misfit;
    const float gap_odds = 1 / density - 1;
#pragma omp simd
    for (size_t n = 0; n < segment_symbols; n++) {
        const float real = x.real[n], imag = x.imag[n], s = precision[n];
        const float power = real * real + imag * imag, h = std::sqrt(power) + 1e-9f;
        float on = (1 - incoherence) * rough_exp(2 * s * (real - h));
        float off = incoherence / std::sqrt(1 + float(4 * M_PI) * s * h);
        const float gap = gap_odds * rough_exp(s * (1 - 2 * h));
        const float total = on + off + gap, scale = 1 / total;
        on *= scale;
        off *= scale;

        out.evidence[n] = density * total;
        out.mark[n] = on + off;
        out.incoherent[n] = off;
        out.envelope[n] = h;
        out.soft[n] = 2 * (real + off * (h - real)) - 1;
        out.real[n] = on + off / h * real;
        out.imag[n] = off / h * imag;
        weight[n] = s * (on + off);
        pull_real[n] = weight[n] * real;
        pull_imag[n] = weight[n] * imag;
        height[n] = s * (on * real + off * h);
        // A non-coherent mark shows only the radial half of its noise.
        misfit[n] = least(s * (gap * scale * power +
                               on * ((real - 1) * (real - 1) + imag * imag) +
                               off * 2 * (h - 1) * (h - 1)),
                          worst_misfit);
    }
    out.marks = sum_lanes(out.mark);
    out.incoherent_marks = sum_lanes(out.incoherent);
    out.weight = sum_lanes(weight);
    out.pull = { sum_lanes(pull_real), sum_lanes(pull_imag) };
    out.height = sum_lanes(height);
    out.misfit = sum_lanes(misfit);
}

} // namespace

posterior::posterior(split_input x,
                     const float* precision,
                     float density,
                     float incoherence)
{
    infer(*this, x, precision, density, incoherence);
}

} // namespace gr::dcma::kernels::joint
