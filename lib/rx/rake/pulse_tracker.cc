// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/pulse_tracker.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// Marks, and as many spaces. A block then measures a tap to an eighth of a symbol's
// noise.
constexpr size_t block_symbols = 16;

// At the longest pause, the probes of 45 fingers add a third to a steady train's work.
constexpr size_t first_pause = 128, longest_pause = 4096;

// The share of the energy that may move between blocks: 0.13 dB.
constexpr double tolerated_change = 0.03;

} // namespace

pulse_tracker::pulse_tracker(const pulse_format& format, const antenna_inputs& inputs)
    : d_correlator(format, inputs),
      d_state(inputs.size(), format.fingers()),
      d_fingers(inputs.size() * format.fingers())
{
}

void pulse_tracker::follow(const sync_state& state)
{
    d_state = state;
    d_correlator.tune(state.carrier_offset);
    d_correlator.set_weights(state.response);
    d_pause = d_rest = first_pause;
}

soft_symbol pulse_tracker::measure()
{
    d_correlator.load(d_state.timing.position());
    soft_symbol symbol = d_correlator.measure();
    d_phasor = d_state.carrier.phasor();
    symbol.value = symbol.value * std::conj(d_phasor) - d_state.bias;
    return symbol;
}

void pulse_tracker::learn(const soft_symbol& symbol, float statistic)
{
    if (symbol.erased()) {
        return;
    }
    d_state.levels.update(symbol, statistic);
    if (symbol.mark) {
        d_state.carrier.correct(symbol.value, d_state.levels);
        if (d_state.timing.due()) {
            d_correlator.retime(d_state.timing, d_state.levels);
        }
    }
    if (d_rest > 0) {
        d_rest--;
    } else if (d_fingers.size() > 1) {
        track_response(symbol.mark);
    }
}

void pulse_tracker::track_response(bool mark)
{
    response_estimator& response = d_state.response;
    if (response.symbols(mark) == block_symbols) {
        return;
    }
    d_correlator.probe(d_fingers.data());
    response.add(d_fingers.data(), d_phasor, mark);
    if (response.symbols(false) + response.symbols(true) == 2 * block_symbols) {
        const bool steady = response.update() < tolerated_change;
        d_correlator.set_weights(response);
        d_rest = d_pause =
            steady ? std::min(2 * d_pause + block_symbols, longest_pause) : d_pause / 4;
    }
}

} // namespace gr::dcma::kernels
