// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_complex.h"
#include "rx/joint/layout.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief The posterior of each symbol in one segment.
 *
 * A symbol x = a + CN(0, 1/s) is a gap (a = 0), a mark on the carrier (a = 1), or a
 * non-coherent mark (|a| = 1, at any phase). With priors ρ for a mark and ε for its being
 * non-coherent, and h = |x|, the likelihoods over exp(-s (h - 1)²) are
 *
 *     gap:           (1 - ρ) exp(s (1 - 2h))
 *     coherent:      ρ (1 - ε) exp(2s (Re x - h))
 *     non-coherent:  ρ ε / √(1 + 4πsh)
 *
 * So a carrier that is lost leaves an envelope detector.
 */
struct posterior {
    static_assert(segment_symbols == split_lanes);
    using row = float[segment_symbols];

    //! \param precision s of each symbol
    posterior(split_input x, const float* precision, float density, float incoherence);

    row mark;       //!< the probability of either kind
    row incoherent; //!< the probability of the second
    row real, imag; //!< the mean of a
    row envelope;   //!< h
    row soft;       //!< 2x - 1, or for a non-coherent mark 2h - 1
    row evidence;   //!< the sum of the likelihoods

    // Sums over the segment, for the fit of the model.
    float marks, incoherent_marks;
    float weight;    //!< Σ s P(mark)
    gr_complex pull; //!< Σ s P(mark) x
    float height;    //!< Σ s E[Re x conj a]
    float misfit;    //!< Σ s E|x - a|², which should be 1 a symbol
};

} // namespace gr::dcma::kernels::joint
