// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/carrier_search.h"

#include "dsp/phasors.h"
#include "rx/joint/layout.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels::joint {

namespace {

// The nearest bin then errs by at most π/8 at the ends of the window.
constexpr size_t padding = 4;

} // namespace

carrier_search::carrier_search(size_t symbols)
    : d_symbols(symbols),
      d_padded_fft(padding * symbols, fft::direction::forward),
      d_inverse(symbols, fft::direction::inverse),
      d_padded(padding * symbols),
      d_lines(padding * symbols),
      d_squares(padding * symbols),
      d_series(symbols)
{
}

void carrier_search::pad_and_transform(const gr_complex* values, gr_complex* spectrum)
{
    std::copy_n(values, d_symbols, d_padded.begin());
    d_padded_fft.execute(d_padded.data(), spectrum);
}

double carrier_search::frequency(const gr_complex* amplitudes,
                                 const float* spectrum,
                                 const float* whitening,
                                 float line_power)
{
    pad_and_transform(amplitudes, d_lines.data());
    double power = 1e-60;
    for (size_t bin = 0; bin < d_symbols; bin++) {
        d_squares[bin] = d_lines[padding * bin] * whitening[bin];
        power += std::norm(d_squares[bin]);
    }
    d_inverse.execute(d_squares.data(), d_series.data());
    const float scale = 1 / std::sqrt(power);
    for (auto& value : d_series) {
        value = (scale * value) * (scale * value);
    }
    pad_and_transform(d_series.data(), d_squares.data());

    // Each bin of the squares stands for two frequencies, half a cycle a symbol apart.
    const size_t bins = d_squares.size();
    // The antipodal half is as strong as the steady one, and white.
    const auto floor = [&](size_t bin) { return spectrum[bin % d_symbols] + line_power; };
    const auto others = [&](size_t half_bin) {
        const size_t below = half_bin / (2 * padding);
        return d_symbols * std::max(floor(below), floor(below + 1));
    };
    const auto line = [&](size_t half_bin) {
        // S is known only at its bins, so a line must show there too, if scalloped.
        constexpr float scalloping = M_PI * M_PI / 4;
        const size_t below = half_bin / (2 * padding), above = (below + 1) % d_symbols;
        const float at_bins =
            std::max(std::norm(d_lines[padding * below]) / floor(below),
                     std::norm(d_lines[padding * above]) / floor(above));
        return std::min(std::norm(d_lines[half_bin / 2]) / others(half_bin),
                        scalloping * at_bins / d_symbols);
    };
    size_t best = 0;
    float best_score = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        const float score = std::norm(d_squares[bin]) / (2 * d_symbols) +
                            std::max(line(bin), line(bin + bins));
        if (score > best_score) {
            best_score = score;
            best = bin;
        }
    }
    // Among many lines the user's may not show, but its absence elsewhere does.
    const auto presence = [&](size_t half_bin) {
        const float expected = line_power / others(half_bin) * d_symbols * d_symbols;
        return 2 * std::sqrt(line(half_bin) * expected) - expected;
    };
    best += presence(best + bins) > presence(best) ? bins : 0;
    return std::remainder(M_PI * best / bins, 2 * M_PI);
}

//! Fills d_series, and returns its mean.
gr_complex carrier_search::derotate(const gr_complex* amplitudes, double frequency)
{
    fill_phasors(d_series.data(), d_symbols, 0, -frequency);
    gr_complex sum;
    for (size_t n = 0; n < d_symbols; n++) {
        sum += d_series[n] *= amplitudes[n];
    }
    return sum / float(d_symbols);
}

std::optional<carrier> carrier_search::fit_moments(const gr_complex* amplitudes,
                                                   double frequency)
{
    derotate(amplitudes, frequency);
    std::complex<double> squares;
    for (auto first = d_series.begin(); first != d_series.end();
         first += segment_symbols) {
        const auto end = first + segment_symbols;
        const gr_complex mean =
            std::accumulate(first, end, gr_complex()) / float(segment_symbols);
        std::for_each(
            first, end, [&](gr_complex z) { squares += (z - mean) * (z - mean); });
    }
    // Noise is circular, so what is not comes from the data: gain² / 4.
    const gr_complex gain(2.0 * std::sqrt(squares / double(d_symbols)));
    if (!(std::norm(gain) > 0)) {
        return {};
    }
    return carrier{ frequency, gain, true };
}

std::optional<carrier>
carrier_search::fit_envelope(const gr_complex* amplitudes, double frequency, float noise)
{
    const gr_complex mean = derotate(amplitudes, frequency);
    // The marks are what stands above half their own mean, and clear of the noise.
    constexpr float clear = 4;
    float threshold = clear * noise, level = 0;
    for (int round = 0; round < 3; round++) {
        float sum = 0, marks = 0;
        for (const auto value : d_series) {
            const bool mark = std::norm(value) > threshold;
            sum += mark * std::sqrt(std::norm(value));
            marks += mark;
        }
        level = sum / std::max(marks, 1.0f);
        threshold = level * level / 4;
    }
    if (!(level * level > clear * noise)) {
        return {};
    }
    return carrier{ frequency, std::polar(level, std::arg(mean)), false };
}

} // namespace gr::dcma::kernels::joint
