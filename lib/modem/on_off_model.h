// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <vector>

namespace gr::dcma::kernels {

//! What a matched filter gave for one symbol period.
struct soft_symbol {
    gr_complex value; //!< the level for a mark or 0 for a space, plus noise
    float weight;     //!< the usual noise power over this symbol's own; at most 1
    bool mark;        //!< known or decided

    //! Too noisy to learn from.
    bool erased() const { return weight < 0.5f; }
};

/*!
 * \brief On-off keying in Gaussian noise: z = A b exp(jθ) + n, with E|n|² = N / weight.
 *
 * It learns the level A and the noise power N, which includes MAI. The log-likelihood
 * ratio of a mark (b = 1) to a space is, with the carrier's phase removed or unknown,
 *
 *     coherent:  weight · (2A Re z - A²) / N
 *     envelope:  ln I₀(weight · 2A |z| / N) - weight · A² / N
 *
 * and the thresholds are where they pass 0 (Proakis, Digital Communications).
 */
class on_off_model
{
public:
    //! From this amplitude up, squares and their shares are ordinary floats.
    static constexpr float weakest = 1e-12f;

    //! Knows no level, so nothing passes its thresholds.
    on_off_model() = default;

    //! Sorts symbols into marks and spaces by their envelopes. The strongest is a mark.
    static on_off_model from_unknown(std::vector<soft_symbol>& symbols);

    //! The symbols must hold marks and spaces.
    static on_off_model from_known(const std::vector<soft_symbol>& symbols);

    //! Learns from a symbol, and the statistic on which it was decided.
    void update(const soft_symbol& symbol, float statistic);

    float level() const { return d_level; }

    //! A² / N, which is half the paper's SNR.
    float ratio() const { return d_level * d_level / d_noise; }

    //! N / 2A², the variance per real dimension, as a tracking loop should take it.
    float relative_variance() const;

    float coherent_threshold() const;
    float envelope_threshold() const;
    float coherent_llr(const soft_symbol& symbol) const;
    float envelope_llr(const soft_symbol& symbol) const;

    //! Whether the last two dozen symbols or so have held next to no mark.
    bool faded() const;

private:
    on_off_model(float level, float noise);

    float d_level = 0;
    float d_noise = 0;
    float d_space_level = 0; // the mean statistic of a space, which steady MAI moves
    float d_recent_power = 0;
};

//! Pearson's coefficient between the envelopes and the marks; 0 if either is constant.
double mark_correlation(const std::vector<soft_symbol>& symbols);

} // namespace gr::dcma::kernels
