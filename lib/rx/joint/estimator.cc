// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/estimator.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr float least_variance = 1e-4f; // relative to the level squared
constexpr float least_straying = 1e-3f;
constexpr float least_pulses = 8; // to learn a level from

template <typename T>
using by_segment = std::array<T, estimator::segments>;

//! The mean of a segment and, at half the weight, its neighbours.
template <typename T>
T around(const by_segment<T>& values, size_t s)
{
    const bool first = s == 0, last = s + 1 == values.size();
    const T neighbours = (first ? T() : values[s - 1]) + (last ? T() : values[s + 1]);
    return (2.0f * values[s] + neighbours) / (first || last ? 3.0f : 4.0f);
}

float magnitude(gr_complex z) { return std::sqrt(std::norm(z)); }
float bounded_exp(float x) { return std::exp(std::clamp(x, -30.0f, 30.0f)); }

} // namespace

estimator::estimator(const layout& shape)
    : d_edge(shape.edge),
      d_beliefs(shape.pulses()),
      d_ramp(shape.pulses()),
      d_still(shape.pulses())
{
}

void estimator::start(const carrier& model)
{
    d_level = std::abs(model.gain);
    d_turn = model.turn;
    const auto back = std::polar<float>(1, -d_turn * first_of(segments / 2));
    for (size_t s = 0; s < segments; s++) {
        const gr_complex offset = s < segments / 2 ? 0 : model.offset * back;
        d_segments[s] = { model.gain / d_level * back,
                          offset,
                          0,
                          model.variance,
                          0.5f,
                          least_straying,
                          false };
    }
    d_known = 0;
    make_ramp();
}

void estimator::resume(const carrier& model)
{
    start(model);
    d_known = first_of(segments / 2);
    for (size_t n = 0; n < d_known; n++) {
        d_beliefs[n].stray = d_beliefs[n].pulse;
    }
}

void estimator::slide(size_t count)
{
    const auto onward = std::polar<float>(1, d_turn * count);
    for (size_t s = 0; s < segments; s++) {
        d_segments[s] = d_segments[std::min(s + segments / 2, segments - 1)];
    }
    for (auto& segment : d_segments) {
        segment.phase *= onward;
        segment.offset *= onward;
    }
    d_known = std::copy(d_beliefs.begin() + count, d_beliefs.end(), d_beliefs.begin()) -
              d_beliefs.begin();
}

void estimator::observe(const gr_complex* amplitudes)
{
    for (size_t n = 0; n < d_still.size(); n++) {
        d_still[n] = amplitudes[n] * std::conj(d_ramp[n]);
    }
    for (; d_known < d_still.size(); d_known++) {
        const auto& segment = d_segments[segment_of(d_known)];
        const auto own = (d_still[d_known] - segment.offset) * std::conj(segment.phase);
        d_beliefs[d_known].pulse = own.real() > d_level / 2;
        d_beliefs[d_known].stray = 0;
    }
    measure_noise();
}

void estimator::measure_noise()
{
    by_segment<float> errors{}, pulses{}, strays{};
    for (size_t s = 0; s < segments; s++) {
        const auto& segment = d_segments[s];
        for (size_t n = first_of(s); n < first_of(s + 1); n++) {
            const auto& belief = d_beliefs[n];
            const gr_complex own = d_still[n] - segment.offset;
            const float radial = magnitude(own) - d_level;
            errors[s] +=
                (1 - belief.pulse) * std::norm(own) +
                (belief.pulse - belief.stray) * std::norm(own - d_level * segment.phase) +
                belief.stray * 2 * radial * radial;
            pulses[s] += belief.pulse;
            strays[s] += belief.stray;
        }
    }
    for (size_t s = 0; s < segments; s++) {
        auto& segment = d_segments[s];
        segment.variance =
            around(errors, s) / segment_bits + least_variance * d_level * d_level;
        segment.density = std::min(0.02f + 1.5f * around(pulses, s) / segment_bits, 0.5f);
        segment.straying = least_straying + 0.8f * strays[s] / (pulses[s] + 1);
    }
}

void estimator::learn()
{
    learn_gain();
    learn_offset();
    if (d_inversion > 0.5f) {
        invert();
    }
}

void estimator::learn_gain()
{
    by_segment<gr_complex> pulls{};
    double heights = 0, weights = 0, pulses = 0;
    for (size_t s = 0; s < segments; s++) {
        auto& segment = d_segments[s];
        const float weight = d_level * d_level / segment.variance;
        for (size_t n = first_of(s); n < first_of(s + 1); n++) {
            const auto& belief = d_beliefs[n];
            const gr_complex own = (d_still[n] - segment.offset) / d_level;
            pulls[s] += weight * belief.pulse * own;
            heights += weight * (belief.stray * magnitude(own) +
                                 (belief.pulse - belief.stray) *
                                     (own * std::conj(segment.phase)).real());
            weights += weight * belief.pulse;
            pulses += belief.pulse;
        }
    }
    for (size_t s = 0; s < segments; s++) {
        auto& segment = d_segments[s];
        segment.pull = pulls[s];
        // The old phase counts for a little, and so lasts through a pause.
        const float inertia = 0.5f * d_level * d_level / segment.variance;
        segment.phase =
            std::polar(1.0f, std::arg(around(pulls, s) + inertia * segment.phase));
    }
    if (pulses > least_pulses) {
        d_level *= std::clamp(heights / weights, 0.5, 2.0);
    }
}

void estimator::learn_offset()
{
    by_segment<gr_complex> offsets{};
    float lean = 0, keyed = 0;
    for (size_t s = 0; s < segments; s++) {
        auto& segment = d_segments[s];
        float pulses = 0;
        for (size_t n = first_of(s); n < first_of(s + 1); n++) {
            const auto& belief = d_beliefs[n];
            offsets[s] += (1 - belief.stray) * d_still[n] -
                          (belief.pulse - belief.stray) * d_level * segment.phase;
            pulses += belief.pulse;
        }
        // Without gaps, an offset cannot be told from the gain.
        offsets[s] *= pulses < 0.95f * segment_bits ? 1.0f / segment_bits : 0;
        segment.keyed = std::abs(pulses / segment_bits - 0.5f) < 0.4f;
        lean += segment.keyed * (offsets[s] * std::conj(segment.phase)).real() / d_level;
        keyed += segment.keyed;
    }
    for (size_t s = 0; s < segments; s++) {
        const gr_complex offset = around(offsets, s);
        const float chance = d_segments[s].variance / segment_bits;
        d_segments[s].offset =
            offset * std::max(1 - chance / (std::norm(offset) + 1e-37f), 0.0f);
    }
    d_inversion = -lean / std::max(keyed, 1.0f);
}

void estimator::invert()
{
    for (auto& segment : d_segments) {
        segment.offset = segment.keyed ? segment.offset + d_level * segment.phase : 0;
        segment.phase = -segment.phase;
    }
    d_inversion = 1 - d_inversion;
}

void estimator::decide(float heat)
{
    for (size_t n = 0; n < d_beliefs.size(); n++) {
        const auto& segment = d_segments[segment_of(n)];
        const gr_complex own =
            (d_still[n] - segment.offset) * std::conj(segment.phase) / d_level;
        const float height = magnitude(own) + 1e-9f;
        const float sharpness = 2 / (segment.variance / (d_level * d_level) + heat);

        // The likelihoods of a pulse on the carrier, of one off it, and of none.
        const float on =
            (1 - segment.straying) * bounded_exp(sharpness * (own.real() - height));
        const float off = segment.straying / std::sqrt(1 + 6.283f * sharpness * height);
        const float none =
            (1 / segment.density - 1) * bounded_exp(sharpness * (0.5f - height));

        const float scale = 1 / (on + off + none);
        const gr_complex expected = scale * (on + off / height * own);
        d_beliefs[n] = { scale * (on + off),
                         scale * off,
                         2 * (own.real() + scale * off * (height - own.real())) - 1,
                         d_level * expected * segment.phase * d_ramp[n] };
    }
}

void estimator::retune()
{
    std::complex<double> turning;
    float least = INFINITY;
    for (size_t s = 0; s < segments; s++) {
        least = std::min(least, d_segments[s].variance);
        if (s > 0) {
            turning += d_segments[s].pull * std::conj(d_segments[s - 1].pull);
        }
    }
    const double inertia = 2 * d_level * d_level / least;
    const double change = std::arg(turning + inertia * inertia) / segment_bits;
    d_turn += change;
    for (size_t s = 0; s < segments; s++) {
        const auto back =
            std::polar<float>(1, -change * (first_of(s) + segment_bits / 2));
        d_segments[s].phase *= back;
        d_segments[s].offset *= back;
        d_segments[s].pull = 0;
    }
    make_ramp();
}

void estimator::make_ramp()
{
    const auto step = std::polar(1.0, d_turn);
    std::complex<double> phasor = 1;
    for (auto& value : d_ramp) {
        value = gr_complex(phasor);
        phasor *= step;
    }
}

} // namespace gr::dcma::kernels::joint
