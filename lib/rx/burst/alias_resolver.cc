// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/alias_resolver.h"

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// From the search's offset, times 1/swing. Noise can make it prefer the second nearest
// step. And a strong burst is found far outside the search, on a caustic of its pulse.
constexpr double near_reach = 0.5, far_reach = 8;

// With this share in one path, no other alias can do much better.
constexpr double simple_channel = 0.8;

// In a rich channel a wrong alias may look a little simpler by chance, and a linear chirp
// fits every alias at some delay. So one outside the range that was asked for must raise
// the strongest path by a tenth, and halve what that leaves unexplained.
constexpr double least_gain = 1.1, most_unexplained = 0.5;

// Each halves the error of a delay, from half a pulse width to 1/64.
constexpr int refinements = 5;

} // namespace

alias_resolver::alias_resolver(const burst_settings& settings, const rake& layout)
    : d_settings(settings),
      d_mixer(layout.window_length()),
      d_waveform(layout.window_length()),
      d_fingers(layout.fingers())
{
}

alias_resolver::choice alias_resolver::resolve(pulse_acquisition& acquisition,
                                               timing_loop timing)
{
    const sync_state& state = acquisition.state();
    const rake& fingers = acquisition.correlator().layout();
    const double period = d_settings.samples_per_bit + timing.drift();
    const double coarse = state.carrier_offset;
    const double nearest =
        std::remainder(state.carrier.frequency() / (2 * M_PI) - coarse * period, 1) /
        period;
    const double delay = average(acquisition, timing);
    const double noise = state.response.total_error(state.response.strongest_antenna());

    // Offsets from the coarse one: the best in range, and the best of all.
    std::pair<double, path> inside{ nearest, strongest_path(fingers, nearest, delay) };
    auto best = inside;
    double total = best.second.total - noise;
    for (int alias = 1;; alias = (alias < 0) - alias) {
        const double reach =
            best.second.power > simple_channel * total ? near_reach : far_reach;
        if (std::abs(alias) > std::lround(reach * period / d_settings.swing)) {
            break;
        }
        const double offset = nearest + alias / period;
        const path found = strongest_path(fingers, offset, delay);
        total = std::max(total, found.total - noise);
        if (found.power > best.second.power) {
            best = { offset, found };
        }
        if (found.power > inside.second.power &&
            std::abs(coarse + offset) <= d_settings.max_offset) {
            inside = { offset, found };
        }
    }
    const double power = best.second.power, inside_power = inside.second.power;
    const bool outside = power > least_gain * inside_power &&
                         total - power < most_unexplained * (total - inside_power);
    const auto& [offset, chosen] = outside ? best : inside;
    return { coarse + offset, chosen.delay - delay };
}

//! Sets d_waveform to the mean mark less the mean space, each cut at a whole sample.
//! Returns the delay that this leaves.
double alias_resolver::average(pulse_acquisition& acquisition, timing_loop timing)
{
    const auto& symbols = acquisition.symbols();
    float counts[2] = {};
    for (const auto& symbol : symbols) {
        counts[symbol.mark] += !symbol.erased();
    }
    const size_t antenna = acquisition.state().response.strongest_antenna();
    std::fill(d_waveform.begin(), d_waveform.end(), 0);
    double delay = 0;
    for (size_t k = 0; k < symbols.size(); k++, timing.advance()) {
        if (const bool mark = symbols[k].mark; !symbols[k].erased()) {
            acquisition.correlator().load(timing.position());
            add_scaled(d_waveform.data(),
                       acquisition.correlator().window(antenna),
                       std::conj(acquisition.phasors()[k]) *
                           ((mark ? 1 : -1) / counts[mark]),
                       d_waveform.size());
            delay += mark * timing.position().fraction / counts[true];
        }
    }
    return delay;
}

alias_resolver::path
alias_resolver::strongest_path(const rake& fingers, double offset, double delay)
{
    d_mixer.tune(offset);
    const gr_complex* window = d_mixer.mix(d_waveform.data(), d_waveform.size(), 0);
    fingers.probe(window, delay, d_fingers.data());

    const double width = d_settings.oversampling;
    path best{ delay, 0, 0 };
    for (size_t j = 0; j < d_fingers.size(); j++) {
        const double power = std::norm(d_fingers[j]);
        best.total += power;
        if (power > best.power) {
            best.delay = delay + (double(j) - d_fingers.size() / 2) * width;
            best.power = power;
        }
    }
    double step = width / 4;
    for (int round = 0; round < refinements; round++, step /= 2) {
        for (const double tried : { best.delay - step, best.delay + step }) {
            if (const double power = std::norm(fingers.finger(window, tried));
                power > best.power) {
                best.delay = tried;
                best.power = power;
            }
        }
    }
    return best;
}

} // namespace gr::dcma::kernels
