// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/pulse_correlator.h"

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

constexpr float least_weight = 1e-6f; // keeps a blanked symbol's value finite

} // namespace

pulse_correlator::pulse_correlator(const pulse_format& format,
                                   const antenna_inputs& inputs)
    : d_inputs(inputs)
{
    const rake fingers(format.bank, format.oversampling, format.reach);
    while (d_branches.size() < inputs.size()) {
        d_branches.push_back({ fingers, downmixer(fingers.window_length()) });
    }
    d_weighted.resize(fingers.window_length());
}

void pulse_correlator::tune(double offset)
{
    for (auto& branch : d_branches) {
        branch.mixer.tune(offset);
    }
}

void pulse_correlator::set_weights(const response_estimator& response)
{
    for (size_t antenna = 0; antenna < d_branches.size(); antenna++) {
        d_branches[antenna].fingers.set_weights(response.weights(antenna));
        d_branches[antenna].share = response.share(antenna);
    }
}

void pulse_correlator::load(sample_time position)
{
    const size_t length = layout().window_length();
    d_start = position.whole + layout().window_start();
    d_delay = position.fraction;
    for (size_t antenna = 0; antenna < d_branches.size(); antenna++) {
        branch& branch = d_branches[antenna];
        branch.window = branch.mixer.mix(d_inputs.history(antenna).view(d_start),
                                         length,
                                         d_delay - layout().window_start());
        branch.mean_weight = d_inputs.weights(antenna).mean(d_start, length);
    }
}

soft_symbol pulse_correlator::measure()
{
    float weight = 0;
    for (size_t antenna = 0; antenna < d_branches.size(); antenna++) {
        if (const branch& branch = d_branches[antenna]; !branch.fingers.idle()) {
            weight += branch.share * (branch.mean_weight == 1 ? 1 : weight_of(antenna));
        }
    }
    return { combine(d_delay) / std::max(weight, least_weight), weight, false };
}

void pulse_correlator::retime(timing_loop& timing, const on_off_model& levels)
{
    const auto envelope = [this](double delay) {
        return std::sqrt(std::norm(combine(d_delay + delay)));
    };
    timing.correct(envelope(-timing.gate()), envelope(timing.gate()), levels);
}

float pulse_correlator::probe(gr_complex* fingers) const
{
    float best = 0;
    for (const auto& branch : d_branches) {
        branch.fingers.probe(branch.window, d_delay, fingers);
        fingers += branch.fingers.fingers();
        best = std::max(best, branch.mean_weight);
    }
    return best;
}

gr_complex pulse_correlator::combine(double delay)
{
    gr_complex sum = 0;
    for (auto& branch : d_branches) {
        sum += branch.fingers.idle() ? 0 : branch.fingers.combine(branch.window, delay);
    }
    return sum;
}

//! The share of the template's energy that the front end let through.
float pulse_correlator::weight_of(size_t antenna)
{
    const auto [start, length, samples] = d_branches[antenna].fingers.replica_at(d_delay);
    std::copy_n(samples, length, d_weighted.begin());
    d_inputs.weights(antenna).apply(d_start + start, d_weighted.data(), length);
    const float energy = correlate(samples, samples, length).real();
    return energy > 0 ? correlate(d_weighted.data(), samples, length).real() / energy : 0;
}

} // namespace gr::dcma::kernels
