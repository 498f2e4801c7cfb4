// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/replica.h"
#include "rx/joint/symbol_estimator.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief Carries one user's symbols between the residual and their estimator.
 *
 *     z[n] = what is subtracted + <residual, template> / |template|²
 *
 * Correlations and subtractions are most of the receiver's work, so it makes only those
 * that matter: it remembers how the residual stood when each symbol was last measured.
 */
class symbol_reader
{
public:
    explicit symbol_reader(size_t symbols);

    //! Makes every symbol due.
    void forget();

    //! Follows the window, which the first count symbols leave.
    void slide(const layout& shape, size_t count);

    /*!
     * Measures the symbols whose surroundings have changed, and returns whether any had.
     * \param thorough even those that are beyond doubt
     */
    bool measure(const residual& air,
                 const replica& pulses,
                 symbol_estimator& symbols,
                 bool thorough);

    /*!
     * Stages the amplitudes that have changed, and returns whether any had.
     * \param negligible the energy of a change that may wait, over that of the noise
     * \param first the symbol at the start of a segment, before which none has changed
     */
    bool stage(const residual& air,
               const symbol_estimator& symbols,
               replica& pulses,
               float negligible,
               size_t first);

private:
    // Each symbol's surroundings, when it was last measured.
    std::vector<double> d_changes;
    std::vector<float> d_power;
    std::vector<float> d_passed;
    std::vector<int32_t> d_due;
    std::vector<gr_complex> d_found; // in the residual, for each that is due
};

} // namespace gr::dcma::kernels::joint
