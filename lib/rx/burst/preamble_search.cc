// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/preamble_search.h"

#include "core/checks.h"
#include "core/limits.h"
#include "core/vectorise.h"
#include "dsp/vector_math.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr float tiny = std::numeric_limits<float>::min();

constexpr double drift_limit = 2; // in 1/bandwidth per bit; it holds the folds to 257

// Times 1/swing. Half a step from the truth, a pulse keeps 0.85 to 0.9 of its peak.
constexpr double offset_step = 0.5;
constexpr double max_offset_times_swing = 50;

// The highest peaks that are tried alone, and with their neighbours.
constexpr size_t lone_peaks = 12, combined_peaks = 3;

// Noise passes these at one place in 800,000 and in 10,000: in 0.3 % and 6 % of windows.
// The second is what 20 equal paths still reach at SNR 12 dB.
constexpr float lone_correlation = 0.55f, combined_correlation = 0.45f;

// Chance seldom comes this near the correlation of a real preamble in the same window.
constexpr float rival_correlation = 0.8f;

// Of the floor: one standard deviation of a bin's mean power.
constexpr float chance_excess = 0.125f;

int offset_steps(const burst_settings& settings)
{
    check_range("swing in samples", settings.swing, 1, max_taps);
    check_range("max carrier offset in cycles per sample", settings.max_offset, 0, 0.5);
    const double reach = check_range("max carrier offset × swing",
                                     settings.max_offset * settings.swing,
                                     0,
                                     max_offset_times_swing);
    return std::ceil(reach / offset_step - 0.501);
}

DCMA_VECTORISE float weighted_sum(const float* row, const float* weights, size_t count)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) {
        sum += weights[i] * row[i];
    }
    return sum;
}

} // namespace

preamble_search::preamble_search(const std::vector<gr_complex>& pulse,
                                 const burst_settings& settings)
    : d_settings(settings),
      d_fold(settings.samples_per_bit, settings.oversampling, bits, drift_limit),
      d_offset_steps(offset_steps(settings)),
      d_path_span(max_path_span(settings.samples_per_bit, settings.oversampling)),
      d_length(d_fold.span() + 2 * d_path_span),
      d_matcher(settings.code),
      d_scanner(pulse),
      d_powers(settings.antennas * d_length),
      d_total(settings.antennas > 1 ? d_length : 0),
      d_floors(settings.antennas),
      d_weights(2 * d_path_span + 1)
{
    d_trials.reserve((2 * d_offset_steps + 1) * (lone_peaks + combined_peaks));
}

std::optional<preamble_search::candidate>
preamble_search::find(const antenna_inputs& inputs, int64_t start)
{
    d_trials.clear();
    for (int step = -d_offset_steps; step <= d_offset_steps; step++) {
        const double offset = step * offset_step / d_settings.swing;
        d_scanner.tune(offset);
        try_peaks(
            measure_power(inputs, start) + d_path_span, start + d_path_span, offset);
    }

    // A strong burst's side lobes match as well as its main lobe, but are lower.
    float best_correlation = 0;
    for (const auto& trial : d_trials) {
        best_correlation = std::max(best_correlation, trial.correlation);
    }
    const trial* best = nullptr;
    for (const auto& trial : d_trials) {
        if (trial.correlation >= rival_correlation * best_correlation &&
            (!best || trial.step > best->step)) {
            best = &trial;
        }
    }
    return best ? std::optional(best->found) : std::nullopt;
}

//! Fills d_powers and d_floors. Returns the powers to fold.
const float* preamble_search::measure_power(const antenna_inputs& inputs, int64_t start)
{
    std::fill(d_total.begin(), d_total.end(), 0);
    for (size_t antenna = 0; antenna < inputs.size(); antenna++) {
        float* const power = &d_powers[antenna * d_length];
        d_scanner.scan(inputs.history(antenna), start, d_length, power);
        volk_32f_accumulator_s32f(&d_floors[antenna], power, d_length);
        d_floors[antenna] = d_floors[antenna] / d_length + tiny;
        add_scaled(d_total.data(), power, 1 / d_floors[antenna], d_total.size());
    }
    return d_total.empty() ? d_powers.data() : d_total.data();
}

void preamble_search::try_peaks(const float* power, int64_t start, double carrier_offset)
{
    d_fold.search(power, bits);
    float* const heights = d_fold.heights();
    const size_t bins = d_fold.bins(), lobe = d_settings.oversampling;
    for (size_t rank = 0; rank < lone_peaks; rank++) {
        const peak top = pick_peak(heights, bins, 1);
        if (top.height <= 0) {
            return;
        }
        const double drift = d_fold.drift(top.bin);
        candidate found{ 0,
                         sample_time{ start } +
                             (d_fold.row(bits / 2, drift) + top.position),
                         drift,
                         carrier_offset,
                         0 };
        const envelopes lone = gather(top.bin, 0, found.antenna);
        const auto consider = [&](const envelopes& tried, float least) {
            if (const auto match = d_matcher.find(tried); match.correlation > least) {
                found.first_bit = match.first_bit;
                d_trials.push_back(
                    { found, match.correlation, d_matcher.step(lone, match.first_bit) });
            }
        };
        consider(lone, lone_correlation);
        if (rank < combined_peaks) {
            consider(gather(top.bin, d_path_span, found.antenna), combined_correlation);
        }
        std::fill(heights + (top.bin - std::min(top.bin, lobe)),
                  heights + std::min(top.bin + lobe + 1, bins),
                  0);
    }
}

//! The envelopes behind the bins within reach of one, and its strongest antenna. The
//! weights add up to 1, so that envelopes can be compared.
preamble_search::envelopes
preamble_search::gather(size_t bin, size_t reach, size_t& strongest)
{
    const size_t width = 2 * reach + 1;
    const auto row = [&, drift = d_fold.drift(bin)](size_t antenna, size_t bit) {
        return power_of(antenna) + d_path_span + d_fold.row(bit, drift) + bin - reach;
    };
    envelopes sums{};
    float total_weight = tiny, highest = 0;
    for (size_t antenna = 0; antenna < d_floors.size(); antenna++) {
        const float scale = 1 / d_floors[antenna];
        std::fill_n(d_weights.begin(), width, 0);
        for (size_t bit = 0; bit < bits; bit++) {
            add_scaled(d_weights.data(), row(antenna, bit), scale / bits, width);
        }
        if (d_weights[reach] > highest) {
            highest = d_weights[reach];
            strongest = antenna;
        }
        for (size_t i = 0; i < width; i++) {
            // A lone path counts even under the floor, which other users may have raised.
            const float least = i == reach ? chance_excess * chance_excess : 0;
            d_weights[i] = std::max(d_weights[i] - 1 - chance_excess, least);
            total_weight += d_weights[i];
        }
        for (size_t bit = 0; bit < bits; bit++) {
            sums[bit] += scale * weighted_sum(row(antenna, bit), d_weights.data(), width);
        }
    }
    for (float& sum : sums) {
        sum = std::sqrt(sum / total_weight);
    }
    return sums;
}

} // namespace gr::dcma::kernels
