// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <limits>
#include <vector>

namespace gr::dcma::kernels {

//! Learns the levels of a pulse and of its absence, and the threshold between them.
class slicer
{
public:
    //! Between these amplitudes, squares and their sums are ordinary floats.
    static constexpr float weakest = 1e-12f, strongest = 1e15f;

    //! Knows no level, so nothing passes its threshold.
    slicer() = default;

    //! Sorts the amplitudes of some bits into pulses and gaps. The strongest is a pulse.
    slicer(const std::vector<gr_complex>& amplitudes, bool coherent);

    //! Learns from one more bit: its statistic, its power, and what was decided.
    void update(float statistic, float power, bool pulse);

    //! Recomputes the threshold from what has been learnt.
    void refresh();

    float threshold() const { return d_threshold; }
    float level() const { return d_level; }

    //! Variance of noise and MAI per real dimension, relative to the level squared.
    float relative_variance() const;

    //! Whether the last two dozen bits or so have held next to no pulse.
    bool faded() const
    {
        return d_recent_power < d_gap_power + 0.12f * d_level * d_level;
    }

private:
    bool d_coherent = false;
    float d_level = 0;
    float d_gap_level = 0;
    float d_gap_power = 0;
    float d_recent_power = 0;
    float d_threshold = std::numeric_limits<float>::infinity();
};

} // namespace gr::dcma::kernels
