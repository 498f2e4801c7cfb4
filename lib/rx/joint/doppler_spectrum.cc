// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/doppler_spectrum.h"

#include "dsp/peak_picker.h"
#include "dsp/phasors.h"
#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t tile = 8; // columns that share a cache line

// Noise makes such a line once in 1,000 windows.
constexpr double line_deviations = 4.8;

// In 1/bandwidth. In a longer slot, the line of a user at SNR 10 dB sinks into the
// scatter of S, the more so as its clock smears it.
constexpr double longest_slot = 500;

} // namespace

doppler_spectrum::doppler_spectrum(const layout& shape, size_t threads)
    : d_shape(shape),
      d_fft(shape.symbols(), fft::direction::forward),
      d_samples(shape.antennas * shape.symbols() * shape.period),
      d_slot_weights(shape.symbols()),
      d_slot_powers(shape.symbols()),
      d_part_spectra(parts * shape.symbols()),
      d_spectrum(shape.symbols()),
      d_whitening(shape.symbols()),
      d_unexcused(shape.symbols()),
      d_scratch(threads,
                { volk::vector<gr_complex>(tile * shape.symbols()),
                  volk::vector<gr_complex>(shape.symbols()),
                  volk::vector<gr_complex>(shape.period) })
{
}

void doppler_spectrum::weigh_slots(const residual& air)
{
    // The slots at the ends hold pulses from outside. A loud slot counts for less.
    const float loud = 2 * air.noise();
    for (size_t n = 0; n < d_shape.symbols(); n++) {
        const bool inside = n >= d_shape.edge && n + d_shape.edge < d_shape.symbols();
        const float power = air[n].power;
        d_slot_weights[n] = !inside ? 0 : power > loud ? std::sqrt(loud / power) : 1;
        d_slot_powers[n] = inside ? std::min(power, loud) : 0;
    }
}

//! Adds up the spectra of one part of the columns: the series of each sample in a slot.
void doppler_spectrum::transform(size_t part, scratch& own)
{
    const size_t rows = d_shape.symbols(), period = d_shape.period;
    const size_t tiles = (period + tile - 1) / tile, all = tiles * d_shape.antennas;
    float* sums = &d_part_spectra[part * rows];
    std::fill_n(sums, rows, 0);
    for (size_t t = all * part / parts; t < all * (part + 1) / parts; t++) {
        const size_t first = t % tiles * tile, count = std::min(tile, period - first);
        const gr_complex* corner = samples(t / tiles) + first;
        for (size_t n = 0; n < rows; n++) {
            for (size_t m = 0; m < count; m++) {
                own.columns[m * rows + n] = corner[n * period + m];
            }
        }
        for (size_t m = 0; m < count; m++) {
            d_fft.execute(&own.columns[m * rows], own.spectrum.data());
            for (size_t bin = 0; bin < rows; bin++) {
                sums[bin] += std::norm(own.spectrum[bin]);
            }
        }
    }
}

void doppler_spectrum::analyse(const residual& air, worker_pool& pool)
{
    const size_t rows = d_shape.symbols(), period = d_shape.period;
    weigh_slots(air);
    size_t live = 0;
    for (size_t a = 0; a < d_shape.antennas; a++) {
        live += air.weight(a) > 0;
        for (size_t n = 0; n < rows; n++) {
            const float weight = d_slot_weights[n] * std::sqrt(air.weight(a));
            const auto in = air.samples(a) + d_shape.slot_start(n);
            gr_complex* out = &d_samples[(a * rows + n) * period];
            for (size_t m = 0; m < period; m++) {
                out[m] = weight * in[m];
            }
        }
    }
    pool.for_each(parts, [this](size_t part, size_t thread) {
        transform(part, d_scratch[thread]);
    });
    std::fill(d_spectrum.begin(), d_spectrum.end(), 0);
    for (size_t i = 0; i < d_part_spectra.size(); i++) {
        d_spectrum[i % rows] += d_part_spectra[i] / (rows * period * live);
    }

    d_whitening = d_spectrum;
    std::nth_element(
        d_whitening.begin(), d_whitening.begin() + rows / 2, d_whitening.end());
    // Without noise, rounding errors are the floor.
    const float highest = *std::max_element(d_spectrum.begin(), d_spectrum.end());
    d_floor = std::max(d_whitening[rows / 2], 1e-6f * highest);
    for (size_t bin = 0; bin < rows; bin++) {
        // A line keeps a trace of itself, which is all there is of a user with no gaps.
        const float excess = std::max(d_spectrum[bin] / d_floor, 1.0f);
        d_whitening[bin] = d_floor > 0 ? std::sqrt((1 + std::log(excess)) / excess) : 1;
        d_spectrum[bin] = std::max(d_spectrum[bin], d_floor);
    }
    d_unexcused = d_spectrum;
}

void doppler_spectrum::excuse(double frequency, float energy)
{
    const size_t rows = d_shape.symbols();
    const size_t below = (std::remainder(frequency / (2 * M_PI), 1) + 1) * rows;
    for (const size_t bin : { below, below + 1 }) {
        // Not their sum: many users on one carrier would hide a newcomer there.
        const float line = energy * rows / (d_shape.period * d_shape.antennas);
        d_unexcused[bin % rows] =
            std::min(d_unexcused[bin % rows], d_spectrum[bin % rows] - line);
    }
}

bool doppler_spectrum::shows_user() const
{
    const double count = d_shape.dimensions();
    const double chance = line_deviations / std::sqrt(count) +
                          line_deviations * line_deviations / (3 * count);
    const float highest = *std::max_element(d_unexcused.begin(), d_unexcused.end());
    return d_floor > 0 && (highest > (1 + chance) * d_floor ||
                           d_shape.period > longest_slot * d_shape.oversampling);
}

void doppler_spectrum::suppress_line(worker_pool& pool)
{
    const size_t rows = d_shape.symbols(), period = d_shape.period;
    const peak line = pick_peak(d_spectrum.data(), rows, 1);
    const float removed = 1 - d_whitening[line.bin];
    gr_complex ramp[segment_symbols];
    fill_phasors(ramp, segment_symbols, 0, 2 * M_PI * line.position / rows);

    pool.for_each(
        d_shape.antennas * d_shape.segments(), [&](size_t block, size_t thread) {
            gr_complex* samples = &d_samples[block * segment_symbols * period];
            const float* weights = &d_slot_weights[block * segment_symbols % rows];
            gr_complex* pattern = d_scratch[thread].pattern.data();
            float energy = 1e-30f;
            std::fill_n(pattern, period, 0);
            for (size_t n = 0; n < segment_symbols; n++) {
                add_scaled(pattern,
                           &samples[n * period],
                           weights[n] * std::conj(ramp[n]),
                           period);
                energy += weights[n] * weights[n];
            }
            for (size_t n = 0; n < segment_symbols; n++) {
                add_scaled(&samples[n * period],
                           pattern,
                           -removed * weights[n] / energy * ramp[n],
                           period);
            }
        });
}

double doppler_spectrum::effective_slots(const std::vector<size_t>& slots) const
{
    double sum = 0, squares = 1e-300;
    for (const size_t n : slots) {
        sum += d_slot_powers[n];
        squares += double(d_slot_powers[n]) * d_slot_powers[n];
    }
    return std::max(sum * sum / squares, 1.0);
}

} // namespace gr::dcma::kernels::joint
