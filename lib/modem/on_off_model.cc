// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/on_off_model.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

// Of the level squared. It makes the greatest SNR 100 dB, and keeps out denormal numbers.
constexpr float least_noise = 2e-10f;

// Even a clean signal has the side lobes of its neighbours, 30 dB down.
constexpr float least_relative_variance = 1e-3f;

// A mean with gain g has g / 2 of its input's variance. The level moves as fast as an
// error of 1 % allows, and at the slowest adds 0.4 % to the noise.
constexpr float level_variance = 1e-4f, slow_gain = 1.0f / 128, fast_gain = 1.0f / 16;

// The mean power of random data is A²/2 above the noise. At fast_gain it falls to a
// quarter of that in 22 spaces, which whitened data holds once in 4 million symbols.
constexpr float faded_power = 0.12f;

constexpr int clustering_rounds = 6; // each at least halves the error of the level

//! Count, mean and mean square of the envelopes of the spaces and of the marks.
struct moments {
    double count[2] = {}, mean[2] = {}, power[2] = {};

    explicit moments(const std::vector<soft_symbol>& symbols)
    {
        for (const auto& symbol : symbols) {
            if (!symbol.erased()) {
                count[symbol.mark]++;
                mean[symbol.mark] += std::sqrt(std::norm(symbol.value));
                power[symbol.mark] += std::norm(symbol.value);
            }
        }
        for (const bool mark : { false, true }) {
            mean[mark] /= std::max(count[mark], 1.0);
            power[mark] /= std::max(count[mark], 1.0);
        }
    }
};

//! ln I₀(x) to within 0.03, from its series and its asymptotic expansion.
float log_bessel_i0(float x)
{
    const float y = x * x / 4;
    return x < 2 ? y * (1 - y / 4 + y * y / 14)
                 : x - std::log(2 * float(M_PI) * x) / 2 + 1 / (8 * x);
}

} // namespace

on_off_model::on_off_model(float level, float noise)
    : d_level(std::max(level, weakest)),
      d_noise(std::max(noise, least_noise * d_level * d_level)),
      d_recent_power(d_noise + d_level * d_level / 2)
{
}

on_off_model on_off_model::from_unknown(std::vector<soft_symbol>& symbols)
{
    float level = 0, noise = 0;
    for (const auto& symbol : symbols) {
        level = std::max(level, symbol.erased() ? 0 : std::sqrt(std::norm(symbol.value)));
    }
    for (int round = 0; round < clustering_rounds; round++) {
        for (auto& symbol : symbols) {
            symbol.mark = std::norm(symbol.value) >= level * level / 4;
        }
        const moments found(symbols);
        level = found.mean[true];
        noise = found.power[false];
    }
    const on_off_model model(level, noise);
    for (auto& symbol : symbols) {
        symbol.mark = std::sqrt(std::norm(symbol.value)) > model.envelope_threshold();
    }
    return model;
}

on_off_model on_off_model::from_known(const std::vector<soft_symbol>& symbols)
{
    const moments found(symbols);
    return { float(std::sqrt(std::max(found.power[true] - found.power[false], 0.0))),
             float(found.power[false]) };
}

void on_off_model::update(const soft_symbol& symbol, float statistic)
{
    // The limits keep one wild sample from deafening the receiver.
    const float square = d_level * d_level;
    const float power =
        std::clamp(std::norm(symbol.value), least_noise * square, 4 * square);
    statistic = std::clamp(statistic, -d_level, 2 * d_level);

    // Gains of 0 rather than a branch: the data is unpredictable.
    const float mark_gain =
        symbol.mark * std::clamp(4 * level_variance * ratio(), slow_gain, fast_gain);
    const float space_gain = !symbol.mark * slow_gain;
    d_level = std::max(d_level + mark_gain * (statistic - d_level), weakest);
    d_noise += space_gain * (power - d_noise);
    d_space_level += space_gain * (statistic + least_noise * d_level - d_space_level);
    d_recent_power += fast_gain * (power - d_recent_power);
}

float on_off_model::relative_variance() const
{
    return std::max(1 / (2 * ratio()), least_relative_variance);
}

float on_off_model::coherent_threshold() const
{
    return d_level > 0 ? (d_level + d_space_level) / 2 : infinity;
}

float on_off_model::envelope_threshold() const
{
    // A Rayleigh and a Rice density cross near √(A²/4 + N). The mean envelope of a mark,
    // which the level follows, has its square about N/2 too high.
    return d_level > 0 ? std::sqrt(d_level * d_level / 4 + 0.875f * d_noise) : infinity;
}

float on_off_model::coherent_llr(const soft_symbol& symbol) const
{
    return symbol.weight * ratio() * (2 * symbol.value.real() / d_level - 1);
}

float on_off_model::envelope_llr(const soft_symbol& symbol) const
{
    const float own_ratio = symbol.weight * ratio();
    const float envelope = std::sqrt(std::norm(symbol.value)) / d_level;
    return log_bessel_i0(2 * own_ratio * envelope) - own_ratio;
}

bool on_off_model::faded() const
{
    return d_recent_power < d_noise + faded_power * d_level * d_level;
}

double mark_correlation(const std::vector<soft_symbol>& symbols)
{
    const moments found(symbols);
    const double share = found.count[1] / std::max(found.count[0] + found.count[1], 1.0);
    const double step = found.mean[1] - found.mean[0];
    const double mean = found.mean[0] + share * step;
    const double variance =
        found.power[0] + share * (found.power[1] - found.power[0]) - mean * mean;
    return variance > 0 ? step * std::sqrt(share * (1 - share) / variance) : 0;
}

} // namespace gr::dcma::kernels
