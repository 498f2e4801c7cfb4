// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/sample_time.h"
#include "dsp/decimator.h"
#include "frontend/front_end.h"
#include "rx/joint/residual.h"

namespace gr::dcma::kernels::joint {

//! Fills the window from the antennas' streams, through their front ends and decimators.
class intake
{
public:
    intake(const layout& shape, const front_end::settings& settings);

    //! Takes equally many samples from each antenna, until the window is full.
    size_t fill(residual& air, const gr_complex* const* in, size_t count);

    //! Ends the stream. From now on fill() takes nothing, and pads with silence.
    void close();

    bool full(const residual& air) const { return d_filled == air.shape().size(); }

    //! Follows the window.
    void slide(const layout& shape);

    //! Starts a new stream, just inside the older half of an empty window.
    void reset(const layout& shape);

    //! The input samples that have been taken.
    int64_t taken() const { return d_taken; }

    //! The input time of a position in the window, and the other way round.
    sample_time time(double position) const { return d_origin + position * step(); }
    double position(sample_time time) const { return (time - d_origin) / step(); }

    //! Where the symbols begin that have yet to be put out.
    sample_time undecided(const layout& shape, bool older_half_read) const
    {
        const auto start = time(shape.slot_start(older_half_read ? shape.hop : 0));
        return start.whole < 0 ? sample_time() : start;
    }

    //! A decimator that is set up as the streams' are.
    const decimator& resampler() const { return d_decimators[0]; }

private:
    double step() const { return resampler().step(); }
    void drain(residual& air);
    void note_weights(residual& air) const;

    std::vector<front_end> d_front_ends;
    std::vector<decimator> d_decimators;
    std::vector<gr_complex> d_chunk;
    sample_time d_origin; // of the window's first sample
    size_t d_filled = 0;
    size_t d_weighted = 0; // slots that know what the front ends let through
    int64_t d_taken = 0;
    bool d_closed = false;
};

} // namespace gr::dcma::kernels::joint
