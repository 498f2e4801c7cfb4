// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/rake/pulse_correlator.h"
#include "rx/rake/sync_state.h"

namespace gr::dcma::kernels {

/*!
 * \brief Learns a train's response, carrier and levels from symbols in the history.
 *
 * The response needs the carrier's phase and the marks, which are best found behind a
 * RAKE that knows the response. So it probes each symbol once with every finger, begins
 * with the one path that a search has found, and estimates each from the other in turn.
 */
class pulse_acquisition
{
public:
    //! The format and the inputs must outlive it.
    pulse_acquisition(const pulse_format& format,
                      const antenna_inputs& inputs,
                      size_t max_symbols);

    //! Begins anew, from a path on that antenna. The offset is in cycles per sample.
    void start(const timing_loop& timing, double carrier_offset, size_t antenna);

    //! Moves over count symbols, on or back by step, and retimes on the marks.
    //! \param marks points at the present symbol's
    void walk(const uint8_t* marks, size_t count, int step);

    //! Probes count symbols from the present one on, and stands on the last.
    //! \param marks null, or those to retime on
    void survey(size_t count, const uint8_t* marks = nullptr);

    //! Learns from a survey that holds marks. The carrier loop then stands on its last
    //! symbol.
    void fit_known(const uint8_t* marks);

    //! The same for unknown data. The carrier loop then stands on the first symbol.
    void fit_unknown();

    //! Of the survey, as the last fit saw them.
    const std::vector<soft_symbol>& symbols() const { return d_symbols; }
    const gr_complex* phasors() const { return d_phasors.data(); }

    sync_state& state() { return d_state; }
    pulse_correlator& correlator() { return d_correlator; }

private:
    void retime();
    void erase_wild_symbols();
    void fit(bool known);
    void combine();
    void remove_bias();
    void estimate_response();

    const size_t d_taps; // fingers on all antennas
    pulse_correlator d_correlator;
    sync_state d_state;
    frequency_estimator d_frequency;
    std::vector<gr_complex> d_probes; // [symbol][antenna][finger]
    std::vector<soft_symbol> d_symbols;
    std::vector<gr_complex> d_phasors;
    std::vector<float> d_mark_powers;
};

} // namespace gr::dcma::kernels
