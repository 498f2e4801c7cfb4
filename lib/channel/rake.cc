// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rake.h"

#include "core/limits.h"
#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// Rounding a delay to so many steps in 1/bandwidth costs at most 0.004 dB.
constexpr double shifts_per_width = 32;

// Beyond the outermost path: with them it keeps 95 % of its energy, wherever it lies.
constexpr double guard_fingers = 2;

// Of the symbol period. Further out, a finger would see the next symbol's main lobe.
constexpr double longest_reach = 0.4;

} // namespace

size_t rake::reach_for(double samples_per_bit, double oversampling)
{
    // The strongest path may be the first or the last.
    const double span = max_path_span(samples_per_bit, oversampling);
    return std::min(span / oversampling + guard_fingers,
                    longest_reach * samples_per_bit / oversampling);
}

size_t rake::overhang(double oversampling, size_t reach)
{
    // Out to the gate beyond the last finger, a fraction of a sample and its rounding.
    return std::ceil((reach + 0.5) * oversampling) + 2 + padding;
}

rake::rake(const pulse_bank& bank, double oversampling, size_t reach)
    : d_bank(bank),
      d_oversampling(oversampling),
      d_reach(reach),
      d_margin(overhang(oversampling, reach) - padding),
      d_shifts(std::ceil(shifts_per_width / oversampling)),
      d_weights(2 * reach + 1),
      d_templates(d_shifts * window_length()),
      d_built(d_shifts)
{
}

gr_complex rake::finger(const gr_complex* window, double delay) const
{
    const auto pulse = d_bank.at(sample_time{ d_margin } + delay);
    return d_bank.inverse_energy() * correlate(window + pulse.start,
                                               pulse.samples + d_bank.core_start(),
                                               d_bank.core_length());
}

void rake::probe(const gr_complex* window, double delay, gr_complex* outputs) const
{
    const double first = delay - d_reach * d_oversampling;
    if (d_oversampling != std::floor(d_oversampling)) {
        for (size_t j = 0; j < fingers(); j++) {
            outputs[j] = finger(window, first + j * d_oversampling);
        }
        return;
    }
    // Fingers that are whole samples apart share one shift of the pulse.
    const auto pulse = d_bank.at(sample_time{ d_margin } + first);
    correlate(window + pulse.start,
              pulse.samples + d_bank.core_start(),
              d_bank.core_length(),
              d_oversampling,
              outputs,
              fingers());
    for (size_t j = 0; j < fingers(); j++) {
        outputs[j] *= d_bank.inverse_energy();
    }
}

void rake::set_weights(const gr_complex* weights)
{
    std::copy_n(weights, fingers(), d_weights.begin());
    std::fill(d_built.begin(), d_built.end(), false);
    const auto used = [](gr_complex weight) { return weight != gr_complex(0); };
    d_first = std::find_if(d_weights.begin(), d_weights.end(), used) - d_weights.begin();
    const size_t end =
        d_weights.rend() - std::find_if(d_weights.rbegin(), d_weights.rend(), used);
    d_length = 0;
    if (end > d_first) {
        const size_t spread = std::ceil((end - 1 - d_first) * d_oversampling) + 1;
        d_length = (d_bank.core_length() + spread + padding - 1) / padding * padding;
    }
}

rake::replica rake::replica_at(double delay)
{
    const double first = d_margin + delay + (double(d_first) - d_reach) * d_oversampling;
    const size_t steps = first * d_shifts + 0.5, shift = steps % d_shifts;
    if (!d_built[shift]) {
        build(shift);
    }
    return { steps / d_shifts, d_length, &d_templates[shift * window_length()] };
}

gr_complex rake::combine(const gr_complex* window, double delay)
{
    const replica match = replica_at(delay);
    return correlate(window + match.start, match.samples, match.length);
}

void rake::build(size_t shift)
{
    gr_complex* const sum = &d_templates[shift * window_length()];
    std::fill_n(sum, d_length, 0);
    for (size_t j = d_first; j < fingers(); j++) {
        if (d_weights[j] != gr_complex(0)) {
            const auto pulse =
                d_bank.at(sample_time() +
                          (double(shift) / d_shifts + (j - d_first) * d_oversampling));
            add_scaled(sum + pulse.start,
                       pulse.samples + d_bank.core_start(),
                       d_weights[j] * d_bank.inverse_energy(),
                       d_bank.core_length());
        }
    }
    d_built[shift] = true;
}

} // namespace gr::dcma::kernels
