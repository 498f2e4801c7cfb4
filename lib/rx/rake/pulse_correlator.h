// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/response_estimator.h"
#include "dsp/downmixer.h"
#include "rx/rake/antenna_inputs.h"
#include "rx/rake/pulse_format.h"
#include "sync/timing_loop.h"

namespace gr::dcma::kernels {

/*!
 * \brief Measures one symbol at a time on all paths and antennas.
 *
 * Where a front end has weighted a burst of interference down, an antenna's sum z_a holds
 * only a share v_a of the pulse, and of the noise's variance. With s_a its usual share,
 *
 *     weight = Σ s_a v_a,    value = Σ z_a / weight
 */
class pulse_correlator
{
public:
    //! The format and the inputs must outlive it.
    pulse_correlator(const pulse_format& format, const antenna_inputs& inputs);

    //! The carrier offset to remove inside each pulse, in cycles per sample.
    void tune(double offset);

    void set_weights(const response_estimator& response);

    //! The length that the stream must reach for a pulse at that position.
    int64_t end_of(sample_time position) const
    {
        return position.whole + layout().window_start() + layout().window_length();
    }

    //! Turns to a pulse, keeping the phase that the carrier has at its start. The calls
    //! below concern that pulse.
    void load(sample_time position);

    //! Its mark is left false.
    soft_symbol measure();

    //! Corrects the timing, from a mark.
    void retime(timing_loop& timing, const on_off_model& levels);

    //! Writes every finger, [antenna][finger]. Returns the best antenna's weight.
    float probe(gr_complex* fingers) const;

    const rake& layout() const { return d_branches.front().fingers; }
    const gr_complex* window(size_t antenna) const { return d_branches[antenna].window; }

private:
    struct branch {
        rake fingers;
        downmixer mixer;
        float share = 0;
        const gr_complex* window = nullptr;
        float mean_weight = 1; // over the window
    };

    gr_complex combine(double delay);
    float weight_of(size_t antenna);

    const antenna_inputs& d_inputs;
    std::vector<branch> d_branches;
    volk::vector<gr_complex> d_weighted;
    int64_t d_start = 0; // of the windows
    double d_delay = 0;
};

} // namespace gr::dcma::kernels
