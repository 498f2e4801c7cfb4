// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_demodulator.h"

#include <algorithm>

namespace gr::dcma::kernels {

burst_demodulator::burst_demodulator(const pulse_format& format,
                                     const antenna_inputs& inputs,
                                     int code)
    : d_oversampling(format.oversampling),
      d_tracker(format, inputs),
      d_coherent{ frame::decoder(code) },
      d_envelope{ frame::decoder(code) }
{
    d_packet.payload.reserve(frame::max_payload);
    d_packet.code = code;
}

void burst_demodulator::begin(sync_state& state, sample_time start)
{
    for (auto* detector : { &d_coherent, &d_envelope }) {
        detector->decoder.reset();
        detector->busy = true;
    }
    d_start = start;
    d_packet.snr_db = 10 * std::log10(2 * state.levels.ratio());
    d_packet.carrier_offset = state.carrier_offset;
    d_packet.sample = std::max<int64_t>(start.rounded(), 0);
    d_packet.delay_spread = state.response.delay_spread() * d_oversampling;
    d_tracker.follow(state);
    d_tracker.advance();
}

burst_demodulator::status burst_demodulator::read(int64_t end)
{
    status state = status::reading;
    while (busy() && d_tracker.needed() <= end) {
        state = read_bit();
        d_tracker.advance();
    }
    return state;
}

burst_demodulator::status burst_demodulator::read_bit()
{
    const on_off_model& levels = d_tracker.state().levels;
    soft_symbol symbol = d_tracker.measure();
    // The decoder takes 1 for a clean mark.
    status state = push(d_coherent, levels.coherent_llr(symbol) / levels.ratio());
    if (d_envelope.busy) {
        state = push(d_envelope, levels.envelope_llr(symbol) / levels.ratio());
    }
    const float envelope = std::sqrt(std::norm(symbol.value));
    symbol.mark = envelope > levels.envelope_threshold();
    d_tracker.learn(symbol, envelope);
    return state;
}

burst_demodulator::status burst_demodulator::push(detector& detector, float soft)
{
    if (!detector.busy) {
        return status::reading;
    }
    const status state = detector.decoder.push(soft);
    detector.busy = state == status::reading;
    if (state == status::complete) {
        d_packet.payload = detector.decoder.payload();
    }
    if (state == status::complete || state == status::unsupported) {
        abandon();
    }
    return state;
}

} // namespace gr::dcma::kernels
