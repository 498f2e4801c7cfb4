// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/window.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

//! What would overflow a sum of powers counts as silence.
DCMA_VECTORISE void
copy_finite(const gr_complex* in, gr_complex dc, gr_complex* out, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const float real = in[i].real(), imag = in[i].imag();
        const bool finite = real * real + imag * imag < 1e30f;
        out[i] = { (finite ? real : 0) - dc.real(), (finite ? imag : 0) - dc.imag() };
    }
}

DCMA_VECTORISE gr_complex mean(const gr_complex* samples, size_t count)
{
    float real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
    for (size_t i = 0; i < count; i++) {
        real += samples[i].real();
        imag += samples[i].imag();
    }
    return gr_complex(real, imag) / float(count);
}

} // namespace

layout::layout(double samples_per_bit, double oversampling, size_t longest_pulse)
    : period(check_samples_per_bit(samples_per_bit, oversampling)),
      width(oversampling),
      edge(std::ceil(longest_pulse / period) + 1),
      hop(std::lround(hop_bits * period)),
      margin(std::ceil((edge + 1) * period + longest_pulse / 2 + 2 * width))
{
}

residual::residual(const layout& shape) : d_shape(shape), d_samples(shape.size())
{
    reset();
}

void residual::reset()
{
    std::fill(d_samples.begin(), d_samples.end(), 0);
    d_filled = d_shape.middle();
    d_begin = -int64_t(d_filled);
    d_end = 0;
    d_dc = 0;
}

size_t residual::fill(const gr_complex* in, size_t count)
{
    count = std::min(count, d_samples.size() - d_filled);
    copy_finite(in, d_dc, data() + d_filled, count);
    d_filled += count;
    d_end += count;
    return count;
}

void residual::slide()
{
    const auto kept =
        std::copy(d_samples.begin() + d_shape.hop, d_samples.end(), d_samples.begin());
    std::fill(kept, d_samples.end(), 0);
    d_filled = kept - d_samples.begin();
    d_begin += d_shape.hop;
}

void residual::remove_dc()
{
    constexpr size_t parts = 7;
    const int64_t first = std::max<int64_t>(-d_begin, 0);
    const int64_t count = std::min<int64_t>(d_end - d_begin, d_samples.size()) - first;
    if (count < int64_t(d_shape.hop)) {
        return;
    }
    // The median of several means, which one wild sample cannot move.
    std::array<float, parts> real, imag;
    for (size_t part = 0; part < parts; part++) {
        const auto level = mean(data() + first + part * (count / parts), count / parts);
        real[part] = level.real();
        imag[part] = level.imag();
    }
    std::sort(real.begin(), real.end());
    std::sort(imag.begin(), imag.end());
    const gr_complex dc(real[parts / 2], imag[parts / 2]);
    copy_finite(data() + first, dc, data() + first, count);
    d_dc += dc;
}

} // namespace gr::dcma::kernels::joint
