// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/gaussian_noise.h"

#include "core/vectorise.h"
#include "sim/unit_phasor.h"

#include <algorithm>
#include <cstring>

namespace gr::dcma::kernels {

namespace {

//! ln x within 2e-6, for a positive x: the exponent, and a series for 2 artanh.
inline float logarithm(float x)
{
    constexpr int32_t root_half = 0x3f3504f3;
    int32_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    const int32_t exponent = (bits - root_half) >> 23;
    bits -= exponent * (1 << 23);
    std::memcpy(&x, &bits, sizeof x); // now from √½ to √2
    const float s = (x - 1) / (x + 1), y = s * s;
    return exponent * float(M_LN2) + s * (2 + y * (2.f / 3 + y * (2.f / 5)));
}

DCMA_VECTORISE void draw(uint64_t seed, uint64_t first, gr_complex* out, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = split_mix(seed, first + i);
        const int32_t high = word >> 40, low = word >> 24 & 0xffff;
        const float uniform = (high + (low + 0.5f) * 0x1p-16f) * 0x1p-24f;
        out[i] =
            std::sqrt(std::abs(logarithm(uniform))) * unit_phasor(uint32_t(word) << 8);
    }
}

} // namespace

void gaussian_noise::add(gr_complex* samples, size_t count, float power)
{
    const float amplitude = std::sqrt(power);
    for (size_t done = 0; power != 0 && done < count;) {
        const size_t next = d_used % d_batch.size();
        if (next == 0) {
            draw(d_seed, d_used, d_batch.data(), d_batch.size());
        }
        const size_t run = std::min(count - done, d_batch.size() - next);
        for (size_t i = 0; i < run; i++) {
            samples[done + i] += amplitude * d_batch[next + i];
        }
        d_used += run;
        done += run;
    }
}

} // namespace gr::dcma::kernels
