// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/split_complex.h"

#include "core/vectorise.h"

namespace gr::dcma::kernels {

namespace {

// Volatile, or GCC loads a vector again for each use.
inline const volatile lanes* load(const float* at)
{
    return reinterpret_cast<const volatile lanes*>(at);
}

} // namespace

DCMA_VECTORISE void
add_correlation(split_input x, split_input y, size_t count, float weight, gr_complex& sum)
{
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
    sum += weight * gr_complex(sum_lanes(r), sum_lanes(m));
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

DCMA_VECTORISE void
add_scaled(const std::array<scaled_input, 4>& terms, split_output sum, size_t count)
{
    const auto [a, b, c, d] = terms;
    const auto add = [](const scaled_input& term, size_t i, float& real, float& imag) {
        const float x = term.x.real[i], y = term.x.imag[i];
        real = real + term.gain.real() * x - term.gain.imag() * y;
        imag = imag + term.gain.real() * y + term.gain.imag() * x;
    };
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        float real = sum.real[i], imag = sum.imag[i];
        add(a, i, real, imag);
        add(b, i, real, imag);
        add(c, i, real, imag);
        add(d, i, real, imag);
        sum.real[i] = real;
        sum.imag[i] = imag;
    }
}

DCMA_VECTORISE void sum_up(split_input x, size_t count, moments& all)
{
    constexpr size_t width = sizeof(lanes) / sizeof(float);
    if (count < width) {
        all = {};
        for (size_t i = 0; i < count; i++) {
            all = { all.sum + x[i], all.energy + std::norm(x[i]) };
        }
        return;
    }
    // The last vector overlaps the one before, so it comes first, less what they share.
    const size_t whole = (count - 1) / width * width;
    const auto own = lanes{ 8, 7, 6, 5, 4, 3, 2, 1 } <= float(count - whole);
    lanes real = own ? *load(x.real + count - width) : 0;
    lanes imag = own ? *load(x.imag + count - width) : 0;
    lanes rr = real * real, ii = imag * imag;
    for (size_t i = 0; i < whole; i += width) {
        const lanes a = *load(x.real + i), b = *load(x.imag + i);
        real += a;
        imag += b;
        rr += a * a;
        ii += b * b;
    }
    rr += ii;
    all = { { sum_lanes(real), sum_lanes(imag) }, sum_lanes(rr) };
}

} // namespace gr::dcma::kernels
