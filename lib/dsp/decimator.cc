// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/decimator.h"

#include "core/checks.h"
#include "core/vectorise.h"
#include "dsp/split_complex.h"

#include <gnuradio/fft/window.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::dcma::kernels {

namespace {

// Kaiser's formulas for 50 dB and a transition of B/4, with the length in 1/B.
constexpr double kernel_length = 12, kernel_beta = 4.55;

// In 1/B. Rounding a time to one errs by -60 dB.
constexpr double phases = 512;

constexpr size_t batch = 8192;
constexpr int64_t unit = int64_t(1) << 32; // one sample

//! Where the next output's taps lie in the input, and its phase's weights.
struct cursor {
    const float* in;
    const float* weights;
    size_t floats; // of one phase
    uint64_t phases, time, step;
};

//! Several outputs at once hide each other's latency.
template <size_t Outputs>
[[gnu::always_inline]] inline void filter_some(cursor& at, gr_complex* out)
{
    const lanes *x[Outputs], *w[Outputs];
    for (size_t j = 0; j < Outputs; j++, at.time += at.step) {
        const size_t phase = uint32_t(at.time) * at.phases >> 32;
        x[j] = reinterpret_cast<const lanes*>(at.in + 2 * (at.time >> 32));
        w[j] = reinterpret_cast<const lanes*>(at.weights + phase * at.floats);
    }
    lanes sums[Outputs];
    for (size_t j = 0; j < Outputs; j++) {
        sums[j] = x[j][0] * w[j][0];
    }
    for (size_t i = 1; i < at.floats * sizeof(float) / sizeof(lanes); i++) {
        for (size_t j = 0; j < Outputs; j++) {
            sums[j] += x[j][i] * w[j][i];
        }
    }
    for (size_t j = 0; j < Outputs; j++) {
        using half = float __attribute__((vector_size(16)));
        const lanes s = sums[j];
        const half h = half{ s[0], s[1], s[2], s[3] } + half{ s[4], s[5], s[6], s[7] };
        const half q = h + half{ h[2], h[3], h[2], h[3] };
        std::memcpy(static_cast<void*>(out + j), &q, sizeof(gr_complex));
    }
}

DCMA_VECTORISE void filter(cursor at, gr_complex* out, size_t count)
{
    constexpr size_t together = 4;
    size_t made = 0;
    for (; made + together <= count; made += together) {
        filter_some<together>(at, out + made);
    }
    for (; made < count; made++) {
        filter_some<1>(at, out + made);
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
    // Starting again as soon as that is cheap keeps the input in the first cache.
    const size_t spent = std::min<size_t>(d_next / unit, d_filled);
    if (spent > d_filled / 2 || count > d_input.size() - d_filled) {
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
    const auto* in = reinterpret_cast<const float*>(d_input.data());
    filter({ in,
             d_weights->data(),
             2 * d_length,
             d_phases,
             uint64_t(d_next),
             uint64_t(d_step) },
           out,
           count);
    d_next += count * d_step;
    return count;
}

} // namespace gr::dcma::kernels
