// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/carrier_loop.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// Radians per symbol, each symbol: 240 Hz in 10,000 symbols of the default link.
constexpr double frequency_wander = 3e-4;

// Radians per symbol, RMS. A loop for a third or three times the truth errs by a third
// more. A linewidth of 1 kHz makes 0.35 on the default link.
constexpr double phase_noises[] = { 0.04, 0.12, 0.36, 1 };

// The log-likelihood by which more phase noise must fit better: odds of 20 to 1.
constexpr double evidence = 3;

// The first phase is a mean over so many symbols, and is then good to first_spread
// radians at the least SNR that decodes, or with the phase noise above.
constexpr float first_memory = 16;
constexpr double first_spread = 0.3;

constexpr float lock_gain = 1.0f / 32; // keeps noise 7 deviations from the limit at 12 dB

bool is_usable(const soft_symbol& symbol) { return symbol.mark && !symbol.erased(); }

} // namespace

carrier_loop carrier_loop::acquire(const std::vector<soft_symbol>& symbols,
                                   const on_off_model& levels,
                                   frequency_estimator& estimator,
                                   int step,
                                   gr_complex* phasors)
{
    const size_t count = symbols.size();
    gr_complex* const marks = phasors;
    std::transform(symbols.begin(), symbols.end(), marks, [&](const auto& symbol) {
        return is_usable(symbol) ? symbol.value / levels.level() : 0;
    });
    const double frequency = estimator.estimate(marks, count).frequency;

    const gr_complex fading = std::polar<float>(1 - 1 / first_memory, -step * frequency);
    gr_complex first = 0;
    for (size_t i = 0; i < count; i++) {
        first = first * fading + marks[step > 0 ? count - 1 - i : i];
    }

    const auto tuned_to = [&](double phase_noise) {
        // A line is 2π / count wide, or as wide as the phase noise makes it.
        const double frequency_spread = 2.0 / count + phase_noise * phase_noise / 2;
        carrier_loop loop(std::arg(first));
        loop.d_filter = {
            frequency, first_spread, frequency_spread, frequency_wander, phase_noise
        };
        return loop;
    };
    double best_noise = 0, best_fit = tuned_to(0).run(symbols, levels, step, phasors);
    for (const double phase_noise : phase_noises) {
        const double fit = tuned_to(phase_noise).run(symbols, levels, step, phasors);
        if (fit > best_fit + evidence) {
            best_noise = phase_noise;
            best_fit = fit;
        } else if (fit < best_fit - evidence) {
            break;
        }
    }
    carrier_loop loop = tuned_to(best_noise);
    loop.run(symbols, levels, step, phasors);
    return loop;
}

//! Tracks the symbols, and returns the log-likelihood of its predictions, up to a
//! constant.
double carrier_loop::run(const std::vector<soft_symbol>& symbols,
                         const on_off_model& levels,
                         int step,
                         gr_complex* phasors)
{
    double in_phase = 0;
    for (size_t i = 0; i < symbols.size(); i++) {
        const size_t k = step > 0 ? i : symbols.size() - 1 - i;
        if (i > 0) {
            advance(step);
        }
        phasors[k] = phasor();
        if (is_usable(symbols[k])) {
            const gr_complex aligned = symbols[k].value * std::conj(phasors[k]);
            in_phase += aligned.real() / levels.level();
            correct(aligned, levels);
        }
    }
    return in_phase / levels.relative_variance();
}

void carrier_loop::correct(gr_complex aligned, const on_off_model& levels)
{
    const gr_complex relative = aligned / levels.level();
    d_phase += d_filter.correct(std::clamp(relative.imag(), -1.0f, 1.0f),
                                levels.relative_variance());
    d_in_phase += lock_gain * (std::clamp(relative.real(), -2.0f, 2.0f) - d_in_phase);
}

void carrier_loop::advance(int step)
{
    d_phase += d_filter.advance(step);
    if (std::abs(d_phase) > M_PI) {
        d_phase -= 2 * M_PI * std::round(d_phase / (2 * M_PI));
    }
}

} // namespace gr::dcma::kernels
