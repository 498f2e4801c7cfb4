// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/rake/pulse_correlator.h"
#include "rx/rake/sync_state.h"

namespace gr::dcma::kernels {

/*!
 * \brief Steps along a pulse train, and tracks its timing, carrier, levels and response.
 *
 * Most symbols cost one dot product per antenna. Now and then a block of them is probed
 * with every finger, the more often the faster the response changes.
 */
class pulse_tracker
{
public:
    //! The format and the inputs must outlive it.
    pulse_tracker(const pulse_format& format, const antenna_inputs& inputs);

    void follow(const sync_state& state);
    const sync_state& state() const { return d_state; }

    //! The length that the stream must reach for the present symbol.
    int64_t needed() const { return d_correlator.end_of(d_state.timing.position()); }

    //! The present symbol, with the carrier's phase and the bias removed.
    soft_symbol measure();

    //! The carrier's phase that measure() removed.
    gr_complex phasor() const { return d_phasor; }

    //! Learns from that symbol, once its mark has been decided on that statistic.
    void learn(const soft_symbol& symbol, float statistic);

    void advance()
    {
        d_state.timing.advance();
        d_state.carrier.advance();
    }

private:
    void track_response(bool mark);

    pulse_correlator d_correlator;
    sync_state d_state;
    std::vector<gr_complex> d_fingers;
    gr_complex d_phasor = 1; // of the present symbol
    size_t d_pause = 0;      // symbols between blocks of probes
    size_t d_rest = 0;       // of that pause
};

} // namespace gr::dcma::kernels
