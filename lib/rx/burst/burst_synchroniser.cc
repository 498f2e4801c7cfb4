// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/burst_synchroniser.h"

namespace gr::dcma::kernels {

namespace {

constexpr size_t window_bits = preamble_search::bits,
                 last_bit = frame::preamble_pulses - 1;

// Over the whole preamble it is 8 standard deviations of chance. SNR 6.5 dB reaches it.
constexpr double least_correlation = 0.5;

} // namespace

burst_synchroniser::burst_synchroniser(const pulse_format& format,
                                       const antenna_inputs& inputs,
                                       const burst_settings& settings,
                                       double drift_spread)
    : d_format(format),
      d_drift_spread(drift_spread),
      d_preamble(frame::preamble(settings.code)),
      d_acquisition(format, inputs, frame::preamble_pulses),
      d_aliases(settings, d_acquisition.correlator().layout())
{
}

bool burst_synchroniser::lock(const preamble_search::candidate& found)
{
    // The timing is good only inside the search's window, so that comes first.
    if (!fit_window(found)) {
        return false;
    }
    // A carrier offset also moves and disperses a pulse's peak, so it is learnt anew.
    const auto alias =
        d_aliases.resolve(d_acquisition, timing_at(found, -0.5 * window_bits));
    auto tuned = found;
    tuned.middle += alias.delay;
    tuned.carrier_offset = alias.carrier_offset;
    tuned.antenna = state().response.strongest_antenna();
    if (!fit_window(tuned)) {
        return false;
    }

    const size_t middle = found.first_bit + window_bits / 2;
    state().timing = timing_at(tuned, 0);
    d_acquisition.walk(&d_preamble[middle], last_bit - middle, 1);
    d_acquisition.walk(&d_preamble[last_bit], last_bit, -1);
    d_start = state().timing.position();
    d_acquisition.survey(d_preamble.size(), d_preamble.data());
    d_acquisition.fit_known(d_preamble.data());

    const double period = d_format.period + state().timing.drift();
    double& offset = state().carrier_offset;
    offset +=
        std::remainder(state().carrier.frequency() / (2 * M_PI) - offset * period, 1) /
        period;
    return mark_correlation(d_acquisition.symbols()) > least_correlation;
}

bool burst_synchroniser::fit_window(const preamble_search::candidate& found)
{
    d_acquisition.start(
        timing_at(found, -0.5 * window_bits), found.carrier_offset, found.antenna);
    d_acquisition.survey(window_bits);
    d_acquisition.fit_known(&d_preamble[found.first_bit]);
    return mark_correlation(d_acquisition.symbols()) > least_correlation;
}

//! As the candidate has it, so many bits after the middle of the window.
timing_loop burst_synchroniser::timing_at(const preamble_search::candidate& found,
                                          double bits) const
{
    return { d_format.period,
             d_format.oversampling,
             found.middle + bits * (d_format.period + found.drift),
             found.drift,
             d_drift_spread };
}

} // namespace gr::dcma::kernels
