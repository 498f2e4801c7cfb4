// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/burst/burst_demodulator.h"
#include "rx/burst/burst_synchroniser.h"

#include <functional>

namespace gr::dcma::kernels {

/*!
 * \brief Finds and decodes one code's bursts in the streams of one or more antennas.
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

    //! Takes count samples of each antenna, and delivers each packet that they complete.
    void process(const gr_complex* const* in, size_t count);

    //! Delivers a packet that lacks only the end of its last pulses. The next samples
    //! begin a new stream.
    void finish();

    //! Looks for no burst that begins after the samples taken so far.
    void retire();

    //! After retire(): whether the last burst has ended.
    bool retired() const;

    //! Of the latest burst.
    std::vector<std::vector<gr_complex>> response() const
    {
        return d_latest->state().impulse_response(d_format.oversampling);
    }

private:
    void catch_up();
    int64_t next_event() const;
    void search();
    void synchronise();
    void demodulate(int64_t end);

    const pulse_format d_format;
    const handlers d_handlers;
    preamble_search d_search;
    const size_t d_reach; // past a pulse's expected start, that tracking may read
    antenna_inputs d_inputs;
    burst_synchroniser d_synchroniser;
    // Two, so that what looks like a preamble inside a payload does not end that payload.
    std::array<burst_demodulator, 2> d_demodulators;
    const burst_demodulator* d_latest = &d_demodulators[0];

    int64_t d_taken = 0;
    int64_t d_last_start = INT64_MAX; // of the bursts that are wanted
    int64_t d_window = 0;             // where the next search starts
    std::optional<preamble_search::candidate> d_candidate; // waits for its preamble's end
    std::optional<sample_time> d_previous_start;
};

} // namespace gr::dcma::kernels
