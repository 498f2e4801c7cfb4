// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/burst/burst_demodulator.h"

#include <functional>

namespace gr::dcma::kernels {

/*!
 * \brief Finds and decodes one code's bursts in a stream of samples.
 *
 * The search never pauses, so a burst that was cut short cannot hide the next. It is
 * cheap because it skips most of the stream: its windows need only be so close that one
 * falls inside every preamble. How the stream is cut into pieces changes nothing.
 */
class burst_receiver
{
public:
    struct handlers {
        std::function<void(const packet&)> deliver;
        std::function<void()> unsupported; //!< a frame of a later version went by
    };

    burst_receiver(const std::vector<gr_complex>& pulse,
                   const burst_settings& settings,
                   handlers handlers);
    burst_receiver(const burst_receiver&) = delete;

    //! Takes all the samples, and delivers each packet whose last pulse they complete.
    void process(const gr_complex* in, size_t count);

    //! Delivers a packet that lacks only the end of its last pulses, then resets.
    void finish();

    //! Starts a new stream.
    void reset();

private:
    int64_t next_event() const;
    void search();
    void synchronise();
    void demodulate();
    pulse_follower follower() const { return { d_bank, d_history, d_settings }; }

    const burst_settings d_settings;
    const handlers d_handlers;
    const pulse_bank d_bank;
    preamble_search d_search;
    const size_t d_reach; // past a pulse's expected start, that tracking may read
    sample_history d_history;
    burst_synchroniser d_synchroniser;
    // Two, so that what looks like a preamble inside a payload does not end that payload.
    std::array<burst_demodulator, 2> d_demodulators;

    int64_t d_window = 0; // where the next search starts
    std::optional<preamble_search::sighting>
        d_sighting; // waits for the rest of its preamble
    std::optional<sample_time> d_last_start;
};

} // namespace gr::dcma::kernels
