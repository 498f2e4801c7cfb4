// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kalman_filter.h"
#include "modem/slicer.h"

namespace gr::dcma::kernels {

//! Follows the carrier phase of a pulse train, from one amplitude a bit.
class carrier_loop
{
public:
    //! Holds a known phase until it is corrected.
    explicit carrier_loop(double phase = 0) : d_phase(phase) {}

    //! Learns phase and frequency from some bits, and stands at the first of them.
    carrier_loop(const std::vector<gr_complex>& amplitudes, const slicer& levels);

    //! The amplitude with the carrier's phase removed.
    gr_complex align(gr_complex amplitude) const
    {
        return amplitude * std::polar(1.0f, static_cast<float>(-d_phase));
    }

    //! Learns from the aligned amplitude of a pulse.
    void correct(gr_complex aligned, const slicer& levels);

    //! Moves one bit on, or back if step is -1.
    void advance(int step = 1);

private:
    double d_phase = 0;
    kalman_filter d_filter;
};

} // namespace gr::dcma::kernels
