// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/preamble_search.h"

#include "core/checks.h"
#include "core/limits.h"
#include "core/vectorise.h"
#include "dsp/matched_filter.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr double max_drift_steps = 128;
constexpr double offset_step = 0.5; // times 1/swing
constexpr double max_offset_times_swing = 50;
constexpr size_t peaks = 12;
constexpr float min_correlation = 0.55f; // 4.4 standard deviations of chance

int offset_steps(const burst_settings& settings)
{
    check_range("swing in samples", settings.swing, 1, max_taps);
    check_range("max carrier offset in cycles a sample", settings.max_offset, 0, 0.5);
    const double reach = check_range("max carrier offset × swing",
                                     settings.max_offset * settings.swing,
                                     0,
                                     max_offset_times_swing);
    return std::ceil(reach / offset_step - 0.501);
}

DCMA_VECTORISE void add(const float* __restrict row, float* __restrict sums, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] += row[i];
    }
}

DCMA_VECTORISE gr_complex sum(const gr_complex* samples, size_t count)
{
    float real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
    for (size_t i = 0; i < count; i++) {
        real += samples[i].real();
        imag += samples[i].imag();
    }
    return { real, imag };
}

} // namespace

preamble_search::preamble_search(const std::vector<gr_complex>& pulse,
                                 const burst_settings& settings)
    : d_settings(settings),
      d_pulse_length(pulse.size()),
      d_drift_step(check_oversampling(settings.oversampling) / bits),
      d_drift_steps(std::min(std::round(check_samples_per_bit(settings.samples_per_bit,
                                                              settings.oversampling) *
                                        max_clock_offset / d_drift_step),
                             max_drift_steps)),
      d_offset_steps(offset_steps(settings)),
      d_slack(std::ceil(max_drift() * bits / 2)),
      d_matcher(settings.code),
      d_filter(matched_filter(pulse)),
      d_mixer(d_filter.block_size()),
      d_filtered(d_filter.block_size()),
      d_power(std::ceil(bits * settings.samples_per_bit) + 2 * d_slack + 1),
      d_fold(std::ceil(settings.samples_per_bit)),
      d_heights(d_fold.size()),
      d_drifts(d_fold.size())
{
}

std::optional<preamble_search::sighting>
preamble_search::find(const sample_history& history, int64_t start)
{
    const gr_complex dc = mean(history, start);
    std::optional<sighting> best;
    for (int step = -d_offset_steps; step <= d_offset_steps; step++) {
        const double offset = step * offset_step / d_settings.swing;
        d_mixer.tune(offset, dc);
        measure_power(history, start, offset);
        fold();
        for (size_t peak = 0; peak < peaks; peak++) {
            const size_t bin = take_peak();
            const auto found = match(bin);
            // A strong burst's side lobes match as well as its main lobe, but are lower.
            if (found.correlation > min_correlation &&
                (!best || found.step > best->step)) {
                best = { found.first_bit + bits / 2,
                         start + int64_t(row(bits / 2, 0) + bin),
                         d_drifts[bin],
                         offset,
                         dc,
                         found.step };
            }
        }
    }
    return best;
}

gr_complex preamble_search::mean(const sample_history& history, int64_t start) const
{
    gr_complex total = 0;
    for (size_t done = 0; done < span(); done += run()) {
        total += sum(history.view(start + done), std::min(run(), span() - done));
    }
    return total / float(span());
}

//! Sets d_power[i] to the power of a pulse that would begin at start + i.
void preamble_search::measure_power(const sample_history& history,
                                    int64_t start,
                                    double offset)
{
    const size_t settling = d_pulse_length - 1;
    for (size_t done = 0; done < span(); done += run()) {
        const size_t count = std::min(run(), span() - done);
        const auto* samples =
            d_mixer.mix(history.view(start + done), count, 2 * M_PI * offset * done);
        d_filter.filter(samples, d_filtered.data(), count);
        if (const size_t from = std::max(done, settling); from < done + count) {
            volk_32fc_magnitude_squared_32f(
                &d_power[from - settling], &d_filtered[from - done], done + count - from);
        }
    }
}

void preamble_search::fold()
{
    std::fill(d_heights.begin(), d_heights.end(), -1);
    for (int step = -d_drift_steps; step <= d_drift_steps; step++) {
        const float drift = step * d_drift_step;
        std::fill(d_fold.begin(), d_fold.end(), 0);
        for (size_t bit = 0; bit < bits; bit++) {
            add(&d_power[row(bit, drift)], d_fold.data(), d_fold.size());
        }
        for (size_t bin = 0; bin < d_fold.size(); bin++) {
            d_drifts[bin] = d_fold[bin] > d_heights[bin] ? drift : d_drifts[bin];
            d_heights[bin] = std::max(d_fold[bin], d_heights[bin]);
        }
    }
}

//! Returns the highest bin, and levels its main lobe.
size_t preamble_search::take_peak()
{
    uint32_t top = 0;
    volk_32f_index_max_32u(&top, d_heights.data(), d_heights.size());
    const size_t lobe = d_settings.oversampling;
    std::fill(d_heights.begin() + (top - std::min<size_t>(top, lobe)),
              d_heights.begin() + std::min(top + lobe + 1, d_heights.size()),
              -1);
    return top;
}

preamble_matcher::match preamble_search::match(size_t bin) const
{
    std::array<float, bits> envelopes;
    for (size_t bit = 0; bit < bits; bit++) {
        envelopes[bit] = std::sqrt(d_power[row(bit, d_drifts[bin]) + bin]);
    }
    return d_matcher.find(envelopes);
}

//! Where a bit begins in d_power. Drift pivots on the middle of the window.
size_t preamble_search::row(size_t bit, double drift) const
{
    return d_slack + 0.5 + bit * d_settings.samples_per_bit + (bit - bits / 2.0) * drift;
}

} // namespace gr::dcma::kernels
