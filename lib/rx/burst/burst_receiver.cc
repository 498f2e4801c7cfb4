// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_receiver.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// Bits from one window to the next.
constexpr size_t stride = 184;
static_assert(stride < preamble_matcher::places);

} // namespace

burst_receiver::burst_receiver(const std::vector<gr_complex>& pulse,
                               const burst_settings& settings,
                               handlers handlers)
    : d_settings(settings),
      d_handlers(std::move(handlers)),
      d_bank(pulse, settings.oversampling),
      d_search(pulse, settings),
      d_reach(pulse.size() + 2 * pulse_follower::margin(settings.oversampling) +
              frame::preamble_pulses * d_search.drift_step()),
      d_history((frame::preamble_pulses + 2) *
                        (settings.samples_per_bit + d_search.max_drift()) +
                    2 * d_reach,
                std::max(d_search.run(), d_reach)),
      d_synchroniser(follower(), settings, d_search.drift_step()),
      d_demodulators{ { { follower(), settings }, { follower(), settings } } }
{
}

void burst_receiver::process(const gr_complex* in, size_t count)
{
    while (count > 0) {
        const size_t run = std::min<size_t>(count, next_event() - d_history.end());
        d_history.write(in, run);
        in += run;
        count -= run;
        demodulate();
        while (next_event() <= d_history.end()) {
            d_sighting ? synchronise() : search();
        }
    }
}

void burst_receiver::finish()
{
    static const std::array<gr_complex, 256> silence{};
    for (size_t padded = 0; padded < d_reach; padded += silence.size()) {
        process(silence.data(), silence.size());
    }
    reset();
}

void burst_receiver::reset()
{
    d_history.reset();
    for (auto& demodulator : d_demodulators) {
        demodulator.abandon();
    }
    d_window = 0;
    d_sighting.reset();
    d_last_start.reset();
}

//! The length that the stream must reach for the next search or synchronisation.
int64_t burst_receiver::next_event() const
{
    if (!d_sighting) {
        return d_window + d_search.span();
    }
    const double period = d_settings.samples_per_bit + d_sighting->drift;
    const size_t rest = (frame::preamble_pulses - 1 - d_sighting->bit) * period;
    return d_sighting->start + rest + d_reach;
}

void burst_receiver::search()
{
    const double period = d_settings.samples_per_bit;
    d_sighting = d_search.find(d_history, d_window);
    d_window += int64_t(stride * period);

    if (d_sighting && d_last_start) {
        const double bits_since =
            (sample_time{ d_sighting->start } - *d_last_start) / period;
        if (std::abs(bits_since - d_sighting->bit) < 0.5) {
            d_sighting.reset(); // a second window on the same preamble
        }
    }
}

void burst_receiver::synchronise()
{
    if (const auto lock = d_synchroniser.lock(*d_sighting)) {
        auto& [a, b] = d_demodulators;
        const bool a_gives_way = !a.busy() || (b.busy() && a.start() - b.start() > 0);
        (a_gives_way ? a : b).begin(*lock);
        d_last_start = lock->start;
    }
    d_sighting.reset();
}

void burst_receiver::demodulate()
{
    for (auto& demodulator : d_demodulators) {
        const auto status = demodulator.read();
        if (status == burst_demodulator::status::complete) {
            d_handlers.deliver(demodulator.result());
        } else if (status == burst_demodulator::status::unsupported) {
            d_handlers.unsupported();
        }
    }
}

} // namespace gr::dcma::kernels
