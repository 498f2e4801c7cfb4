// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Learns and tracks a user's impulse response g from a RAKE's fingers, and gives
 * the weights that combine its paths and antennas.
 *
 * A block of symbols, with the carrier's phase removed, measures each tap as
 *
 *     b = mean over marks - mean over spaces,    variance R = σ² (1/marks + 1/spaces)
 *
 * so that MAI, which does not follow this user's data, is not taken for a path. The
 * spaces give σ². A scalar Kalman filter for each tap weighs b against the estimate,
 * whose variance P grows by as much of |b - g|² as P + R cannot explain. It follows only
 * the shape: a common gain and phase belong to the on-off model and the carrier loop.
 *
 * Taps that do not stand clear of P are dropped. The rest get the weights of
 * maximal-ratio combining (Brennan, 1959), g / N, where N is their antenna's mean σ².
 * Taps are ordered [antenna][finger], 1/bandwidth apart. Only construction allocates.
 */
class response_estimator
{
public:
    //! \param fingers an odd number
    response_estimator(size_t antennas, size_t fingers);

    //! Knows only that there is a path on that antenna's middle finger: the anchor.
    void reset(size_t antenna);

    //! Adds one symbol's fingers to the block. \param phasor the carrier's
    void add(const gr_complex* fingers, gr_complex phasor, bool mark);

    //! Of that kind, in the block.
    size_t symbols(bool mark) const { return d_symbols[mark]; }

    //! Ends the block. Returns the share of the energy that has moved since the last.
    double update();

    //! For one antenna they have a norm of 1. For more, they give the anchor's noise.
    const gr_complex* weights(size_t antenna) const
    {
        return &d_weights[antenna * d_fingers];
    }

    //! Of the combined signal, from 0 to 1.
    float share(size_t antenna) const { return d_antennas[antenna].share; }
    size_t strongest_antenna() const;

    //! Σ P over an antenna's taps, used or not.
    double total_error(size_t antenna) const;

    //! The RMS delay spread, in 1/bandwidth.
    double delay_spread();

    /*!
     * The taps in use for each antenna, interpolated to samples. The anchor is the
     * middle.
     * \param level what the weights make of a mark
     */
    std::vector<std::vector<gr_complex>> impulse_response(float level,
                                                          double oversampling) const;

private:
    using complex = std::complex<double>;

    struct tap {
        complex sum[2];     // over the block's spaces and marks
        double space_power; // summed likewise
        complex measured;   // b
        double variance;    // R
        complex gain;       // g
        double error;       // P
        double noise;       // σ²
        bool used;
    };

    struct antenna {
        double noise; // N
        float share;
    };

    void measure();
    double track();
    void select();
    void weigh();
    void use_anchor_alone();
    void clear_block();
    double noise_at(size_t tap) const { return d_antennas[tap / d_fingers].noise; }

    size_t d_fingers;
    size_t d_anchor = 0;
    size_t d_symbols[2] = {};
    bool d_measured = false;
    std::vector<tap> d_taps;
    std::vector<antenna> d_antennas;
    std::vector<gr_complex> d_weights;
    std::vector<gr_complex> d_scratch;
};

} // namespace gr::dcma::kernels
