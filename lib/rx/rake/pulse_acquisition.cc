// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/pulse_acquisition.h"

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// The first estimate of the response has the phase errors of one weak path. The second
// has those of the combined paths.
constexpr int rounds = 2;

// Of a typical mark's power. A mark or a space is never that strong without interference.
constexpr float wild_power = 10;

} // namespace

pulse_acquisition::pulse_acquisition(const pulse_format& format,
                                     const antenna_inputs& inputs,
                                     size_t max_symbols)
    : d_taps(inputs.size() * format.fingers()),
      d_correlator(format, inputs),
      d_state(inputs.size(), format.fingers()),
      d_frequency(max_symbols),
      d_probes(max_symbols * d_taps),
      d_symbols(max_symbols),
      d_phasors(max_symbols),
      d_mark_powers(max_symbols)
{
}

void pulse_acquisition::start(const timing_loop& timing,
                              double carrier_offset,
                              size_t antenna)
{
    d_state.timing = timing;
    d_state.carrier_offset = carrier_offset;
    d_state.carrier = carrier_loop();
    d_state.levels = {};
    d_state.bias = 0;
    d_state.response.reset(antenna);
    d_correlator.tune(carrier_offset);
    d_correlator.set_weights(d_state.response);
}

void pulse_acquisition::walk(const uint8_t* marks, size_t count, int step)
{
    for (size_t done = 0; done < count; done++, marks += step) {
        if (*marks) {
            d_correlator.load(d_state.timing.position());
            retime();
        }
        d_state.timing.advance(step);
    }
}

void pulse_acquisition::survey(size_t count, const uint8_t* marks)
{
    d_symbols.resize(count);
    for (size_t k = 0; k < count; k++) {
        if (k > 0) {
            d_state.timing.advance();
        }
        d_correlator.load(d_state.timing.position());
        d_symbols[k].weight = d_correlator.probe(&d_probes[k * d_taps]);
        if (marks && marks[k]) {
            retime();
        }
    }
}

void pulse_acquisition::retime()
{
    if (d_state.timing.due() && !d_correlator.measure().erased()) {
        d_correlator.retime(d_state.timing, d_state.levels);
    }
}

void pulse_acquisition::fit_known(const uint8_t* marks)
{
    for (auto& symbol : d_symbols) {
        symbol.mark = *marks++;
    }
    erase_wild_symbols();
    fit(true);
}

//! One spike that the front end let pass would outweigh a whole preamble.
void pulse_acquisition::erase_wild_symbols()
{
    const auto power = [this](size_t k) {
        return correlate(&d_probes[k * d_taps], &d_probes[k * d_taps], d_taps).real();
    };
    d_mark_powers.clear();
    for (size_t k = 0; k < d_symbols.size(); k++) {
        if (d_symbols[k].mark) {
            d_mark_powers.push_back(power(k));
        }
    }
    const auto median = d_mark_powers.begin() + d_mark_powers.size() / 2;
    std::nth_element(d_mark_powers.begin(), median, d_mark_powers.end());
    for (size_t k = 0; k < d_symbols.size(); k++) {
        if (power(k) > wild_power * *median) {
            d_symbols[k].weight = 0;
        }
    }
}

void pulse_acquisition::fit_unknown() { fit(false); }

void pulse_acquisition::fit(bool known)
{
    for (int round = 0;; round++) {
        combine();
        if (known && round == rounds) {
            remove_bias();
        }
        d_state.levels = known ? on_off_model::from_known(d_symbols)
                               : on_off_model::from_unknown(d_symbols);
        d_state.carrier = carrier_loop::acquire(
            d_symbols, d_state.levels, d_frequency, known ? 1 : -1, d_phasors.data());
        if (round == rounds) {
            break;
        }
        estimate_response();
    }
    d_correlator.set_weights(d_state.response);
}

void pulse_acquisition::combine()
{
    const gr_complex* weights = d_state.response.weights(0);
    for (size_t k = 0; k < d_symbols.size(); k++) {
        soft_symbol& symbol = d_symbols[k];
        const gr_complex sum = correlate(&d_probes[k * d_taps], weights, d_taps);
        symbol.value = symbol.erased() ? 0 : sum / symbol.weight;
    }
}

void pulse_acquisition::remove_bias()
{
    gr_complex sum = 0;
    float spaces = 0;
    for (size_t k = 0; k < d_symbols.size(); k++) {
        if (!d_symbols[k].mark && !d_symbols[k].erased()) {
            sum += d_symbols[k].value * std::conj(d_phasors[k]);
            spaces++;
        }
    }
    d_state.bias = sum / std::max(spaces, 1.0f);
    for (size_t k = 0; k < d_symbols.size(); k++) {
        d_symbols[k].value -= d_state.bias * d_phasors[k];
    }
}

void pulse_acquisition::estimate_response()
{
    response_estimator& response = d_state.response;
    response.reset(response.strongest_antenna());
    for (size_t k = 0; k < d_symbols.size(); k++) {
        if (!d_symbols[k].erased()) {
            response.add(&d_probes[k * d_taps], d_phasors[k], d_symbols[k].mark);
        }
    }
    response.update();
}

} // namespace gr::dcma::kernels
