// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kalman_filter.h"
#include "modem/on_off_model.h"
#include "sync/frequency_estimator.h"

namespace gr::dcma::kernels {

/*!
 * \brief Follows the carrier phase θ of a pulse train, from one value z per symbol.
 *
 * A Kalman filter takes each mark's error Im(z exp(-jθ)) / A, whose variance is N / 2A².
 * Its model has a wandering frequency, and phase noise as a random walk.
 */
class carrier_loop
{
public:
    //! Holds a known phase, and learns nothing.
    explicit carrier_loop(double phase = 0) : d_phase(phase) {}

    /*!
     * Learns phase, frequency and the strength of the phase noise from a run of symbols.
     * \param step 1 to end standing on the last symbol, or -1 on the first
     * \param phasors receives exp(jθ) as it was predicted for each symbol
     */
    static carrier_loop acquire(const std::vector<soft_symbol>& symbols,
                                const on_off_model& levels,
                                frequency_estimator& estimator,
                                int step,
                                gr_complex* phasors);

    //! exp(jθ) at the present symbol.
    gr_complex phasor() const { return std::polar(1.0f, static_cast<float>(d_phase)); }

    //! In radians per symbol.
    double frequency() const { return d_filter.rate(); }

    //! Whether the latest marks were mostly within 60° of the phase.
    bool locked() const { return d_in_phase > 0.5f; }

    //! Learns from a mark, times the conjugate of phasor().
    void correct(gr_complex aligned, const on_off_model& levels);

    //! Moves one symbol on, or back if step is -1.
    void advance(int step = 1);

private:
    double run(const std::vector<soft_symbol>& symbols,
               const on_off_model& levels,
               int step,
               gr_complex* phasors);

    double d_phase = 0;
    kalman_filter d_filter;
    float d_in_phase = 1; // a running mean, over the level
};

} // namespace gr::dcma::kernels
