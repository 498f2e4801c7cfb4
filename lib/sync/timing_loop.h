// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/sample_time.h"
#include "dsp/kalman_filter.h"
#include "modem/on_off_model.h"

namespace gr::dcma::kernels {

/*!
 * \brief Follows where the pulses of a train begin, with an early-late gate.
 *
 * The gate takes a mark's envelope half a pulse width W either side of where it is
 * expected. There a sinc has the slope ∓4 / πW, so the timing error and its variance are
 *
 *     e = (πW / 8) (late - early) / A,    2 (πW / 8)² · N / 2A²
 *
 * Behind a filter that is matched to several paths the envelope is still symmetric about
 * its peak, so the same gate serves.
 */
class timing_loop
{
public:
    timing_loop() = default;

    /*!
     * \param position of the present symbol's pulse, to a quarter of its width
     * \param drift samples per symbol beyond the period, to within drift_spread
     */
    timing_loop(double period,
                double oversampling,
                sample_time position,
                double drift = 0,
                double drift_spread = 0);

    sample_time position() const { return d_position; }
    double drift() const { return d_filter.rate(); }

    //! Samples from the position to the late gate.
    double gate() const { return d_oversampling / 2; }

    //! Whether the next mark is worth the gate's two correlations.
    bool due() const;

    //! Learns from the envelopes of a mark at the two gates.
    void correct(float early, float late, const on_off_model& levels);

    void shift(double samples) { d_position += samples; }

    //! Moves one symbol on, or back if step is -1.
    void advance(int step = 1)
    {
        d_position += step * d_period + d_filter.advance(step);
        d_coasted++;
    }

private:
    double d_period = 0;
    double d_oversampling = 0;
    sample_time d_position;
    kalman_filter d_filter;
    size_t d_coasted = 0; // symbols since the last correction
};

} // namespace gr::dcma::kernels
