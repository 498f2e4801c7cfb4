// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/decimator.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <gnuradio/fft/window.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// Kaiser's formulas for 50 dB and a transition of B/4, with the length in 1/B.
constexpr double kernel_length = 12, kernel_beta = 4.55;

// In 1/B. Rounding a time to one errs by -60 dB.
constexpr double phases = 512;

constexpr size_t lanes = 16, batch = 8192;
constexpr int64_t unit = int64_t(1) << 32; // one sample

DCMA_VECTORISE void filter(const float* in,
                           const float* weights,
                           size_t floats,
                           size_t phase_count,
                           uint64_t time,
                           uint64_t step,
                           gr_complex* out,
                           size_t count)
{
    for (size_t j = 0; j < count; j++, time += step) {
        const float* x = in + 2 * (time >> 32);
        const float* w =
            weights + (uint32_t(time) * uint64_t(phase_count) >> 32) * floats;
        using vector = float __attribute__((vector_size(32), aligned(4), may_alias));
        vector even = {}, odd = {};
        for (size_t i = 0; i < floats; i += lanes) {
            even += *(const vector*)(x + i) * *(const vector*)(w + i);
            odd += *(const vector*)(x + i + 8) * *(const vector*)(w + i + 8);
        }
        using half = float __attribute__((vector_size(16)));
        const vector s = even + odd;
        const half t = half{ s[0], s[1], s[2], s[3] } + half{ s[4], s[5], s[6], s[7] };
        out[j] = { t[0] + t[2], t[1] + t[3] };
    }
}

} // namespace

decimator::decimator(double oversampling, double step)
    : d_step(std::llround(step * unit)),
      d_length(std::ceil(kernel_length * check_oversampling(oversampling) / 8) * 8),
      d_phases(std::ceil(phases / oversampling)),
      d_input(batch + 2 * d_length)
{
    // Each phase stands for the times around it, so the prototype has an even length.
    const auto window = gr::fft::window::kaiser(d_length * d_phases, kernel_beta);
    const double width = least_oversampling / oversampling;
    volk::vector<float> weights;
    for (size_t phase = 0; phase < d_phases; phase++) {
        for (size_t tap = 0; tap < d_length; tap++) {
            const size_t index = (d_length - 1 - tap) * d_phases + phase;
            const double angle = M_PI * width * ((index + 0.5) / d_phases - reach());
            weights.insert(
                weights.end(), 2, width * window[index] * std::sin(angle) / angle);
        }
    }
    d_weights = std::make_shared<const volk::vector<float>>(std::move(weights));
    reset();
}

void decimator::reset(double start)
{
    d_filled = d_length;
    std::fill_n(d_input.begin(), d_filled, 0);
    d_next = std::llround((start + d_length - (reach() - 1)) * unit);
}

double decimator::step() const { return double(d_step) / unit; }

size_t decimator::write(const gr_complex* in, size_t count)
{
    if (count > d_input.size() - d_filled) {
        const size_t spent = std::min<size_t>(d_next / unit, d_filled);
        std::copy(d_input.begin() + spent, d_input.begin() + d_filled, d_input.begin());
        d_filled -= spent;
        d_next -= spent * unit;
    }
    count = std::min(count, d_input.size() - d_filled);
    const auto free = d_input.begin() + d_filled;
    in ? std::copy_n(in, count, free) : std::fill_n(free, count, 0);
    d_filled += count;
    return count;
}

size_t decimator::read(gr_complex* out, size_t space)
{
    const int64_t limit = (int64_t(d_filled) - int64_t(d_length) + 1) * unit;
    const size_t count =
        std::clamp<int64_t>((limit - d_next + d_step - 1) / d_step, 0, space);
    filter(reinterpret_cast<const float*>(d_input.data()),
           d_weights->data(),
           2 * d_length,
           d_phases,
           d_next,
           d_step,
           out,
           count);
    d_next += count * d_step;
    return count;
}

} // namespace gr::dcma::kernels
