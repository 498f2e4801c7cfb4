// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/burst/burst_settings.h"
#include "rx/rake/pulse_acquisition.h"

namespace gr::dcma::kernels {

/*!
 * \brief Picks a carrier offset among those that turn the pulses alike.
 *
 * One value per symbol gives the offset only modulo 1 / T. A wrong alias leaves a phase
 * ramp inside each pulse, which disperses it as a channel would, and the RAKE absorbs
 * that. So the alias is taken that makes the channel simplest: the one at which a single
 * path explains most of the marks' mean waveform.
 */
class alias_resolver
{
public:
    struct choice {
        double carrier_offset; //!< cycles per sample
        double delay; //!< of the strongest path from the surveyed timing, in samples
    };

    alias_resolver(const burst_settings& settings, const rake& layout);

    //! Follows a fit to known marks. \param timing as it stood before that survey
    choice resolve(pulse_acquisition& acquisition, timing_loop timing);

private:
    struct path {
        double delay;
        double power;
        double total; // over all fingers
    };

    double average(pulse_acquisition& acquisition, timing_loop timing);
    path strongest_path(const rake& fingers, double offset, double delay);

    const burst_settings d_settings;
    downmixer d_mixer;
    volk::vector<gr_complex> d_waveform;
    std::vector<gr_complex> d_fingers;
};

} // namespace gr::dcma::kernels
