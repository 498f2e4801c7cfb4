// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <optional>

namespace gr::dcma::kernels::joint {

//! A rough model of a user: amplitude n is gain · mark · exp(j frequency n).
struct carrier {
    double frequency; //!< radians per symbol
    gr_complex gain;
    //! Marks are told by their phase, and so may have an offset and either polarity.
    bool coherent;
};

/*!
 * \brief Fits a carrier to one window's amplitudes, whose data is unknown.
 *
 * On-off keying is a steady half and an antipodal half. The first is a line at the
 * carrier ν, and the square of the second is a line at 2ν. With Z and Q the spectra of
 * the amplitudes and of their whitened squares, and S the power of the other users'
 * lines, the log-likelihood is about
 *
 *     |Z(ν)|² / S(ν) + |Q(2ν)|² / Var Q
 */
class carrier_search
{
public:
    explicit carrier_search(size_t symbols);

    /*!
     * \param spectrum S, as the power of one amplitude, in each of the symbols' FFT bins
     * \param whitening the gain for each bin that levels S
     * \param line_power what to expect of the steady half
     */
    double frequency(const gr_complex* amplitudes,
                     const float* spectrum,
                     const float* whitening,
                     float line_power);

    //! Two clusters, from the second moment. It works where they overlap.
    std::optional<carrier> fit_moments(const gr_complex* amplitudes, double frequency);

    //! A ring and its centre. A clear one serves for any data and phase noise.
    std::optional<carrier>
    fit_envelope(const gr_complex* amplitudes, double frequency, float noise);

private:
    void pad_and_transform(const gr_complex* values, gr_complex* spectrum);
    gr_complex derotate(const gr_complex* amplitudes, double frequency);

    size_t d_symbols;
    fft d_padded_fft;
    fft d_inverse;
    volk::vector<gr_complex> d_padded;
    volk::vector<gr_complex> d_lines;
    volk::vector<gr_complex> d_squares;
    volk::vector<gr_complex> d_series;
};

} // namespace gr::dcma::kernels::joint
