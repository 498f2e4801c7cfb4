// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/symbol_clock.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief Learns one user's paths and clock from what its template leaves in the residual.
 *
 * Each sounding corrects the clock, and updates a running correlation profile, to which
 * the paths are fitted.
 */
class channel_estimator
{
public:
    channel_estimator(const layout& shape, const signature& code);

    //! Starts from one path, with these gains at the antennas.
    void start(const gr_complex* gains, size_t antennas);

    symbol_clock& clock() { return d_clock; }

    /*!
     * \param afresh forget earlier windows, and use all of this one, not only its newer
     * half
     * \return whether there were marks enough to learn from
     */
    bool learn(const signature& code,
               const residual& air,
               const replica& pulses,
               const symbol_estimator& symbols,
               bool afresh,
               workspace& scratch);

    //! The paths' gains, [antenna][tap].
    const gr_complex* gains() const { return d_gains.data(); }

    //! The relative energy by which the template differs from what has been learnt.
    float mismatch() const { return d_mismatch; }

    //! The relative energy of the estimate's own error.
    float uncertainty() const { return d_uncertainty; }

    //! The paths' share of all that follows the user's data. A wrong code has little.
    float purity() const { return d_purity; }

    //! The strongest path's share of the energy.
    float focus() const { return d_focus; }

    //! Scales the gains to the template's energy, and returns what they were divided by.
    float normalise();

private:
    float assess(const signature& code,
                 const residual& air,
                 const replica& pulses,
                 workspace& scratch);
    void average(const gr_complex* profile, float variance, const residual& air);

    symbol_clock d_clock;
    std::vector<gr_complex> d_profile;
    std::vector<gr_complex> d_gains;
    float d_variance = 0; // of the profile's taps
    float d_energy = 1;   // of the paths
    float d_mismatch = 0;
    float d_uncertainty = 0;
    float d_purity = 0;
    float d_focus = 0;
};

} // namespace gr::dcma::kernels::joint
