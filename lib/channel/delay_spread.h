// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstddef>

namespace gr::dcma::kernels {

/*!
 * \brief The RMS delay spread of a band-limited impulse response, in taps.
 *
 * A lone path shows as a sinc, whose own second moment has no bound. So the response is
 * first taken apart into paths (a_i, τ_i), strongest first, by CLEAN (Högbom, 1974):
 *
 *     h[n] ≈ Σ a_i sinc((n - τ_i) / oversampling)
 *     spread² = Σ |a_i|² (τ_i - mean τ)² / Σ |a_i|²
 *
 * One path gives exactly 0. Paths count down to 20 dB under the strongest, if they stand
 * clear of the noise. Each antenna has its own mean, and counts by its power. It
 * allocates nothing.
 *
 * \param taps [antenna][tap], overwritten with what the paths leave unexplained. A tap of
 *        exactly 0 counts as unknown, as one that an estimator has dropped.
 * \param oversampling taps per 1/bandwidth, from 1
 * \param noise_power the mean squared error of a tap
 */
double delay_spread(gr_complex* taps,
                    size_t antennas,
                    size_t length,
                    double oversampling,
                    float noise_power);

} // namespace gr::dcma::kernels
