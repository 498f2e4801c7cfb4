// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_receiver.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// Bits from one window to the next. The rest of the places allow for clock drift, and for
// a long pulse that overlaps what came before the burst.
constexpr size_t stride = 184;
static_assert(stride < preamble_matcher::places);

constexpr size_t half_window = preamble_search::bits / 2;

} // namespace

burst_receiver::burst_receiver(const std::vector<gr_complex>& pulse,
                               const burst_settings& settings,
                               handlers handlers)
    : d_format(pulse, settings.samples_per_bit, settings.oversampling, true),
      d_handlers(std::move(handlers)),
      d_search(pulse, settings),
      d_reach(pulse.size() + 2 * d_format.margin() +
              frame::preamble_pulses * d_search.drift_step()),
      d_inputs(settings.antennas,
               { d_format.period,
                 d_format.oversampling,
                 pulse.size(),
                 true,
                 size_t((frame::preamble_pulses + 2) *
                        (d_format.period + d_search.max_drift())) +
                     2 * d_reach },
               std::max(d_search.run(), d_reach)),
      d_synchroniser(d_format, d_inputs, settings, d_search.drift_step()),
      d_demodulators{ { { d_format, d_inputs, settings.code },
                        { d_format, d_inputs, settings.code } } }
{
}

void burst_receiver::process(const gr_complex* const* in, size_t count)
{
    for (size_t done = 0; done < count; catch_up()) {
        done += d_inputs.take(in, done, count);
    }
    d_taken += count;
}

void burst_receiver::finish()
{
    d_inputs.flush();
    for (catch_up(); d_inputs.end() < d_taken + int64_t(d_reach); catch_up()) {
        d_inputs.pad();
    }
    d_inputs.reset();
    for (auto& demodulator : d_demodulators) {
        demodulator.abandon();
    }
    d_taken = d_window = 0;
    d_candidate.reset();
    d_previous_start.reset();
}

void burst_receiver::retire() { d_last_start = d_taken; }

bool burst_receiver::retired() const
{
    const auto& [a, b] = d_demodulators;
    const int64_t searched =
        d_window - int64_t(preamble_matcher::places * d_format.period);
    return searched > d_last_start && !d_candidate && !a.busy() && !b.busy();
}

//! Does all that the histories allow, in the order of the stream.
void burst_receiver::catch_up()
{
    while (next_event() <= d_inputs.end()) {
        demodulate(next_event());
        d_candidate ? synchronise() : search();
    }
    demodulate(d_inputs.end());
}

//! The length that the stream must reach for the next search or synchronisation.
int64_t burst_receiver::next_event() const
{
    if (!d_candidate) {
        return d_window + d_search.span();
    }
    const size_t rest = frame::preamble_pulses - 1 - d_candidate->first_bit - half_window;
    return (d_candidate->middle + rest * (d_format.period + d_candidate->drift)).whole +
           d_reach;
}

void burst_receiver::search()
{
    d_candidate = d_search.find(d_inputs, d_window);
    d_window += int64_t(stride * d_format.period);

    if (d_candidate && d_previous_start) {
        const double bits_since =
            (d_candidate->middle - *d_previous_start) / d_format.period;
        if (std::abs(bits_since - d_candidate->first_bit - half_window) < 0.5) {
            d_candidate.reset(); // a second window on the same preamble
        }
    }
}

void burst_receiver::synchronise()
{
    if (d_synchroniser.lock(*d_candidate) &&
        d_synchroniser.start().whole < d_last_start) {
        auto& [a, b] = d_demodulators;
        const bool a_gives_way = !a.busy() || (b.busy() && a.start() - b.start() > 0);
        burst_demodulator& chosen = a_gives_way ? a : b;
        chosen.begin(d_synchroniser.state(), d_synchroniser.start());
        d_latest = &chosen;
        d_previous_start = d_synchroniser.start();
    }
    d_candidate.reset();
}

void burst_receiver::demodulate(int64_t end)
{
    for (auto& demodulator : d_demodulators) {
        const auto status = demodulator.read(end);
        if (status == burst_demodulator::status::complete) {
            d_handlers.deliver(demodulator.result());
        } else if (status == burst_demodulator::status::unsupported) {
            d_handlers.unsupported();
        }
    }
}

} // namespace gr::dcma::kernels
