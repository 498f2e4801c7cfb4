// SPDX-License-Identifier: GPL-3.0-or-later
// The part of track that judges what it has found.

#include "rx/joint/track.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// A track on noise alone settles at an SINR under 1. Its evidence() stays under about 15,
// the logarithm of the number of timings and carriers that it could choose from.
constexpr float noise_sinr = 0.7f, chance_evidence = 12, proof = 30;

// Two equal paths that are too far apart to combine have a purity of a half.
constexpr float least_purity = 0.45f;

// Hops for which a silent user's timing and level are kept.
constexpr size_t longest_silence = 64;

} // namespace

bool track::proven() const { return evidence(clear_sinr) > proof; }

//! Roughly the log-likelihood ratio of its marks against marks of that SINR.
float track::evidence(float least_sinr) const
{
    float sum = 0;
    for (size_t j = 0; j < segments(); j++) {
        sum += d_symbols[j].marks * std::max(d_symbols[j].sinr - least_sinr, 0.0f);
    }
    return sum;
}

bool track::spent() const
{
    if (!d_unrivalled && d_age == 0 && d_channel.purity() < least_purity) {
        return true;
    }
    if (!d_confirmed) {
        return d_age > 1 || !(evidence(noise_sinr) > chance_evidence);
    }
    // A silent track must not wake on noise.
    return !(mean_sinr() > (silent() ? 2 * clear_sinr : noise_sinr)) ||
           d_silence > longest_silence;
}

//! Over the segments that have marks, or if there are none, over all.
float track::mean_sinr() const
{
    float sum = 0, weights = 0;
    for (size_t j = 0; j < segments(); j++) {
        const float weight = d_symbols[j].marks + 1e-6f;
        sum += weight * d_symbols[j].sinr;
        weights += weight;
    }
    return sum / weights;
}

bool track::silent() const
{
    for (size_t j = 0; j < segments(); j++) {
        if (d_symbols[j].marks > 0.9f) {
            return false;
        }
    }
    return true;
}

bool track::sending(size_t segments) const
{
    const auto &last = d_symbols[segments - 1], &before = d_symbols[segments - 2];
    return !d_idle && last.marks + before.marks > 4 && before.level > 0.5f;
}

float track::energy(size_t segment) const
{
    const auto& part = d_symbols[segment];
    return part.marks * std::pow(d_symbols.level() * part.level, 2.0f);
}

float track::claim() const
{
    float sum = 0;
    for (size_t j = 0; j < segments(); j++) {
        sum += energy(j);
    }
    return sum / (segments() * segment_symbols);
}

bool track::near(const grid& where, const layout& shape) const
{
    const double position = where.position(shape.hop);
    return !d_idle &&
           std::abs(d_pulses.where().position(nearest(position)) - position) <=
               std::max(shape.reach - 2 * shape.oversampling, shape.oversampling);
}

size_t track::nearest(double position) const
{
    const grid& where = d_pulses.where();
    return std::clamp<double>(std::round((position - where.first) / where.period),
                              0,
                              segments() * segment_symbols - 1);
}

} // namespace gr::dcma::kernels::joint
