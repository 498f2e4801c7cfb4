// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/burst_blanker.h"

#include "frontend/vectors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr double longest_cell = 16; // in 1/bandwidth: the least that follows a packet

// Two users who meet in phase have 4 times the power of one, and a short pulse that fits
// one cell has twice that of a pulse which straddles two.
constexpr float onset_ratio = 8;
constexpr float end_ratio = 2;

// The level is the peak of this rank, from the top. Random bits have fewer pulses than
// that in the past window once in 2e7. The future is needed only as a user starts, and
// still holds its bursts, so its rank lets them fill 30 % of the time.
constexpr size_t past_rank = 12, future_rank = 20;
constexpr size_t ranking_interval = 32; // bit periods

// Pulses are also spread out, where long bursts are not. Random bits leave three of the
// future's eight parts empty once in 3e5.
constexpr size_t parts = 8, part_rank = 6;

// The high-pass filter has a Hamming window, whose transition is 3.3 / taps wide.
constexpr size_t high_pass_taps = 33;
constexpr double transition = 3.3 / high_pass_taps;
constexpr double band_edge = 0.55; // in bandwidths, with room for a carrier offset
constexpr size_t least_wideband_span = 64;
constexpr float least_wideband_share = 0.003f; // 25 dB more than a pulse has

constexpr size_t batch = 256; // cells that are measured at once

size_t cell_size(double samples_per_bit, double oversampling)
{
    return std::min(samples_per_bit / 2, longest_cell * oversampling);
}

size_t cells_per_bit(double samples_per_bit, double oversampling)
{
    return std::ceil(samples_per_bit / cell_size(samples_per_bit, oversampling));
}

//! All zeros if the samples leave no room beside the band.
std::vector<gr_complex> high_pass(double oversampling)
{
    const double cutoff = std::min(band_edge / oversampling + transition / 2, 0.5);
    std::vector<gr_complex> taps;
    for (int half = high_pass_taps / 2, n = -half; n <= half; n++) {
        const double ideal =
            n ? -std::sin(2 * M_PI * cutoff * n) / (M_PI * n) : 1 - 2 * cutoff;
        taps.emplace_back(ideal * (0.54 + 0.46 * std::cos(M_PI * n / half)));
    }
    return taps;
}

template <typename Peaks>
float peak_of_rank(Peaks peaks, size_t rank)
{
    std::nth_element(peaks.begin(), peaks.end() - rank, peaks.end());
    return *(peaks.end() - rank);
}

} // namespace

burst_blanker::burst_blanker(double samples_per_bit,
                             double oversampling,
                             bool sparse,
                             size_t history)
    : d_cell(cell_size(samples_per_bit, oversampling)),
      d_cells_per_bit(cells_per_bit(samples_per_bit, oversampling)),
      d_look_ahead(look_ahead(samples_per_bit, oversampling)),
      d_sparse(sparse),
      d_high_pass(high_pass(oversampling)),
      d_powers(std::max(batch, d_cells_per_bit)),
      d_weights(history / d_cell + 2)
{
    reset();
}

size_t burst_blanker::look_ahead(double samples_per_bit, double oversampling)
{
    return window * cells_per_bit(samples_per_bit, oversampling) *
           cell_size(samples_per_bit, oversampling);
}

void burst_blanker::reset()
{
    d_weights.clear();
    d_peaks.fill(0);
    d_index = d_judged_until = 0;
    d_bits = d_cells_in_bit = 0;
    d_peak = d_level = 0;
    d_in_burst = d_waiting = d_pardoned = false;
}

size_t burst_blanker::blank(gr_complex* samples, size_t count, bool last)
{
    size_t done = 0;
    while (count - done >= (last ? 1 : d_waiting ? d_look_ahead : d_cell)) {
        const size_t left = count - done;
        size_t step = d_waiting ? 0 : pass_quiet(samples + done, left);
        if (step == 0) {
            d_waiting = d_index >= d_judged_until && left < d_look_ahead && !last;
            step = d_waiting ? 0 : weigh(samples + done, left);
        }
        done += step;
        d_index += step;
    }
    return done;
}

//! Returns the length of some whole cells that need no weight, up to the first that may.
size_t burst_blanker::pass_quiet(const gr_complex* samples, size_t count)
{
    const size_t cells = std::min(count / d_cell, d_in_burst ? 1 : batch);
    cell_powers(samples, d_cell, cells, d_powers.data());
    size_t cell = 0;
    for (; cell < cells && !is_loud(d_powers[cell]); cell++) {
        d_in_burst = false;
        record(d_powers[cell]);
    }
    return cell * d_cell;
}

//! Finishes one cell in the light of what follows it, and returns its length.
size_t burst_blanker::weigh(gr_complex* samples, size_t count)
{
    const size_t length = std::min(count, d_cell);
    const float power = mean_power(samples, length) * length / d_cell;
    if (is_loud(power) && d_index >= d_judged_until) {
        foresee(samples, count);
        const bool too_short_to_tell = d_level == 0 && count < d_look_ahead;
        d_pardoned = too_short_to_tell || (d_sparse && !is_wideband(samples, count));
        d_judged_until = d_index + bit_length();
    }
    d_in_burst = is_loud(power) && !d_pardoned;
    if (d_in_burst) {
        const float weight = d_level / power;
        std::for_each(samples, samples + length, [&](auto& sample) { sample *= weight; });
        d_weights.add(d_index, length, weight);
    }
    record(d_in_burst ? 0 : power);
    return length;
}

bool burst_blanker::is_loud(float power) const
{
    return power > (d_in_burst ? end_ratio : onset_ratio) * d_level;
}

//! Raises the level to that of the next bit periods.
void burst_blanker::foresee(const gr_complex* samples, size_t count)
{
    peaks future{};
    std::array<float, parts> part_peaks{};
    for (size_t bit = 0; bit < std::min(window, count / bit_length()); bit++) {
        cell_powers(
            samples + bit * bit_length(), d_cell, d_cells_per_bit, d_powers.data());
        future[bit] = *std::max_element(&d_powers[0], &d_powers[0] + d_cells_per_bit);
        float& part_peak = part_peaks[bit * parts / window];
        part_peak = std::max(part_peak, future[bit]);
    }
    const float level =
        std::min(peak_of_rank(future, future_rank), peak_of_rank(part_peaks, part_rank));
    if (level > d_level) {
        d_level = level;
        d_peaks.fill(level);
        d_in_burst = false;
    }
}

//! Whether the next bit period has power outside the band that the noise cannot explain.
bool burst_blanker::is_wideband(const gr_complex* samples, size_t count) const
{
    // The filter starts early, so that its middle tap meets the first sample.
    const gr_complex* const first = samples - high_pass_taps / 2;
    const size_t span =
        high_pass_taps / 2 + std::min(count, std::max(bit_length(), least_wideband_span));
    double outside = 0;
    for (size_t i = 0; i + high_pass_taps <= span; i++) {
        gr_complex filtered;
        volk_32fc_x2_dot_prod_32fc(
            &filtered, first + i, d_high_pass.data(), high_pass_taps);
        outside += std::norm(filtered);
    }
    return outside / span > d_level + least_wideband_share * mean_power(first, span);
}

void burst_blanker::record(float power)
{
    d_peak = std::max(d_peak, power);
    if (++d_cells_in_bit == d_cells_per_bit) {
        d_peaks[d_bits++ % window] = d_peak;
        d_peak = d_cells_in_bit = 0;
        if (d_bits % ranking_interval == 0) {
            d_level = peak_of_rank(d_peaks, past_rank);
        }
    }
}

} // namespace gr::dcma::kernels
