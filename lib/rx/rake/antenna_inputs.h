// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sample_history.h"
#include "frontend/front_end.h"

#include <deque>

namespace gr::dcma::kernels {

//! A front end for each antenna, and a history of the samples that it has cleaned.
class antenna_inputs
{
public:
    //! settings.history is how far before end() a reader may look after the next take().
    antenna_inputs(size_t antennas, front_end::settings settings, size_t longest_view);

    size_t size() const { return d_antennas.size(); }
    const sample_history& history(size_t antenna) const
    {
        return d_antennas[antenna].history;
    }
    const weight_history& weights(size_t antenna) const
    {
        return d_antennas[antenna].front.weights();
    }

    //! The number of samples that every history has been given.
    int64_t end() const { return d_end; }

    //! Takes some of each antenna's samples from first up to last. Returns how many.
    size_t take(const gr_complex* const* in, size_t first, size_t last);

    //! Ends the stream: the front ends give up what they hold back.
    void flush();

    //! After flush(), appends some silence.
    void pad();

    //! Starts a new stream.
    void reset();

private:
    struct antenna {
        front_end front;
        sample_history history;

        void drain();
    };

    void find_end();

    std::deque<antenna> d_antennas;
    int64_t d_end = 0;
};

} // namespace gr::dcma::kernels
