// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/replica.h"
#include "rx/joint/symbol_estimator.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief What a user's template leaves in the residual, over some segments.
 *
 * With a[n] the amplitudes that were decided, the template's error is
 *
 *     Δ = Σ conj(w[n]) r[n] / Σ conj(w[n]) a[n],    w = (a - its local mean) / variance
 *
 * where r[n] is the residual around symbol n. Taking out the mean keeps other users'
 * steady halves away. The part of Δ along the template is an error of gain, and the part
 * along its derivative one of timing. Both are taken out of it.
 */
struct sounding {
    float weight = 0; //!< the inverse variance of each dimension of Δ; 0 if there is no Δ
    double delay = 0; //!< in samples
    double delay_variance = 0;
    size_t segment = 0; //!< the one in the middle of the marks
};

//! \param error receives the spectrum of Δ, [antenna][bin], unless the weight is 0
sounding sound(const signature& code,
               const residual& air,
               const replica& pulses,
               const symbol_estimator& symbols,
               residual::range segments,
               gr_complex* error,
               workspace& scratch);

//! The samples that Δ spans on each antenna.
size_t sounding_length(const signature& code, const layout& shape);

} // namespace gr::dcma::kernels::joint
