// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "rx/joint/window.h"

#include <array>

namespace gr::dcma::kernels::joint {

//! A first model of a user: amplitude n is (offset + gain · pulse) · exp(j · turn · n).
struct carrier {
    double turn; //!< radians a bit
    gr_complex gain;
    gr_complex offset; //!< what other users leave in every bit
    float variance;    //!< what the model leaves unexplained
    float density;     //!< the share of bits with a pulse

    //! Whether pulses and gaps lie further apart than the two halves of plain noise do.
    bool distinct() const { return std::norm(gain) > 2.5f * variance; }
};

//! Fits a carrier to hop_bits amplitudes whose data is unknown.
class carrier_finder
{
public:
    carrier_finder();

    carrier find(const gr_complex* amplitudes);

private:
    double strongest_line();
    carrier fit_keyed(double turn) const;
    carrier fit_steady(double turn) const;
    void derotate(const gr_complex* amplitudes, double turn);

    const fft d_fft;
    volk::vector<gr_complex> d_padded;
    volk::vector<gr_complex> d_spectrum;
    std::array<gr_complex, hop_bits> d_still; // the amplitudes, with a turn taken out
    gr_complex d_mean;
};

} // namespace gr::dcma::kernels::joint
