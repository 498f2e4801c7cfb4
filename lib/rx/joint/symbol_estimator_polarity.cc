// SPDX-License-Identifier: GPL-3.0-or-later
// The part of symbol_estimator that fits the offsets, and tells the polarity from them.

#include "rx/joint/symbol_estimator.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::dcma::kernels::joint {

namespace {

// The variance of the offset's step from one segment to the next, for a level of 1.
constexpr float fastest_offset = 0.02f;

// In nats, before a segment's polarity is changed apart from the rest.
constexpr float slip_evidence = 8;

// Two wrong tracks whose templates correlate by 0.98 each lean this far.
constexpr float least_lean = 0.02f;

void invert(symbol_estimator::segment& segment)
{
    segment.offset += segment.activity * segment.level * segment.phase;
    segment.phase = -segment.phase;
    segment.density = segment.activity > 0 ? 0.5f : segment.density;
}

} // namespace

//! Takes half the symbols for marks, or none where they do not vary enough for that.
void symbol_estimator::guess_offsets()
{
    derotate();
    for (size_t j = 0; j < d_model.segments.size(); j++) {
        auto& segment = d_model.segments[j];
        moments all;
        sum_up(pair(u_real) + j * width, width, all);
        const auto [sum, energy] = all;
        const gr_complex mean = sum / float(width);
        segment.activity = energy / width - std::norm(mean) > 1 / 8.0f;
        segment.offset = mean - segment.activity / 2 * segment.phase;
    }
}

DCMA_VECTORISE void symbol_estimator::fit_offsets(size_t first, float steady_power)
{
    auto& segments = d_model.segments;
    const float *mark = row(mark_row), *incoherent = row(incoherent_row);
    const float* sinr = row(sinr_row);
    const auto u = pair(u_real);
    for (size_t j = first; j < segments.size(); j++) {
        const gr_complex gain = segments[j].level * segments[j].phase;
        const int known = int(d_known) - int(j * width);
        posterior::row real, imag, weights, gaps;
#pragma omp simd
        for (int i = 0; i < int(width); i++) {
            const size_t n = j * width + i;
            weights[i] = (i < known ? 1 : 0) * sinr[n] * (1 - incoherent[n]);
            gaps[i] = (i < known ? 1 : 0) * sinr[n] * (1 - mark[n]);
            real[i] = weights[i] * (u.real[n] - mark[n] * gain.real());
            imag[i] = weights[i] * (u.imag[n] - mark[n] * gain.imag());
        }
        // Without gaps, an offset cannot be told from the gain.
        const float weight = sum_lanes(weights) + 1e-9f;
        d_offsets[j] = { gr_complex(sum_lanes(real), sum_lanes(imag)) / weight,
                         std::clamp(2 * sum_lanes(gaps), 0.0f, weight) };
    }
    smooth_random_walk(&d_offsets[first], segments.size() - first, fastest_offset);

    gr_complex lean;
    float power = 1e-30f, chance = 0, active = 1e-9f, doubt = 0;
    for (size_t j = first; j < segments.size(); j++) {
        const auto [offset, weight] = d_offsets[j];
        const float share = segments[j].activity * std::min(weight, segments[j].sinr);
        power += weight * std::norm(offset);
        chance += 1;
        lean += share * offset * std::conj(segments[j].phase) / segments[j].level;
        doubt += share / weight;
        active += share;
    }
    // The shrinkage of James and Stein, with a margin: as a rule there is no offset.
    const float kept = std::max(1 - 2 * chance / power, 0.0f);
    for (size_t j = first; j < segments.size(); j++) {
        segments[j].offset = kept * d_offsets[j].value;
    }

    // The offset is 0 if the polarity is right, and -g if not.
    lean /= active;
    const float squared = d_model.level * d_model.level;
    const float spread = steady_power / squared + doubt / active + 1 / best_sinr;
    const float odds =
        std::exp(std::clamp(-(1 + 2 * lean.real()) / spread, -30.0f, 30.0f));
    d_steady_error = squared * std::norm(lean + d_model.inverted);
    d_leaning = -lean.real() > least_lean + 3 * std::sqrt(doubt / active / 2);
    d_model.inverted = odds / (1 + odds);
    const bool all = d_model.inverted > 0.5f;
    d_model.inverted = all ? 1 - d_model.inverted : d_model.inverted;
    for (size_t j = first; j < segments.size(); j++) {
        // After a slip of the phase, only some segments are wrong.
        auto& segment = segments[j];
        const float own =
            (segment.offset * std::conj(segment.phase)).real() / segment.level;
        const float margin = slip_evidence * (spread + 1 / d_offsets[j].weight);
        if (all ? 1 + 2 * own < margin : 1 + 2 * own < -margin) {
            invert(segment);
        }
    }
}

bool symbol_estimator::invert_if_leaning()
{
    if (!std::exchange(d_leaning, false)) {
        return false;
    }
    std::for_each(d_model.segments.begin(), d_model.segments.end(), invert);
    d_model.inverted = 0;
    derotate();
    decide();
    expect();
    return true;
}

float symbol_estimator::polarity_variance() const
{
    return d_model.level * d_model.level * d_model.inverted * (1 - d_model.inverted);
}

} // namespace gr::dcma::kernels::joint
