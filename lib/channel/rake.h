// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pulse_bank.h"

namespace gr::dcma::kernels {

/*!
 * \brief A RAKE for one antenna (Price and Green, 1958), with its fingers folded into one
 * template.
 *
 * Finger j correlates with the pulse p, of energy E, delayed by j pulse widths W. As the
 * pulse's spectrum is flat, these fingers are orthogonal, and span any channel within
 * their reach. Their weighted sum takes one dot product:
 *
 *     y_j = Σ_n x[n] p*(n - t - jW) / E
 *     z = Σ_j w_j* y_j = Σ_n x[n] r*(n - t) / E,    r(t) = Σ_j w_j p(t - jW)
 *
 * The template r is built for a fraction of a sample when it is first needed there.
 *
 * Each call reads a window of window_length() samples that begins window_start() after
 * some index. Delays count from that index, and lie from -W/2 to 1 + W/2.
 */
class rake
{
public:
    //! A template, and where it lies in the window.
    struct replica {
        size_t start;
        size_t length;
        const gr_complex* samples;
    };

    //! The fingers each side of the middle one that cover max_path_span().
    static size_t reach_for(double samples_per_bit, double oversampling);

    //! The most samples by which a window reaches past either end of the pulse.
    static size_t overhang(double oversampling, size_t reach);

    //! It starts with no finger in use. The bank must outlive it.
    rake(const pulse_bank& bank, double oversampling, size_t reach);

    size_t fingers() const { return d_weights.size(); }
    int64_t window_start() const { return int64_t(d_bank.core_start()) - d_margin; }
    size_t window_length() const { return d_bank.core_length() + 2 * d_margin + padding; }

    //! One correlation, at any delay up to a finger's.
    gr_complex finger(const gr_complex* window, double delay) const;

    //! Writes every finger's output, earliest first.
    void probe(const gr_complex* window, double delay, gr_complex* outputs) const;

    //! One weight per finger. Those of 0 cost nothing.
    void set_weights(const gr_complex* weights);
    bool idle() const { return d_length == 0; }

    //! These two are not for an idle RAKE.
    replica replica_at(double delay);
    gr_complex combine(const gr_complex* window, double delay);

private:
    static constexpr size_t padding = 8; // templates are whole vectors long

    void build(size_t shift);

    const pulse_bank& d_bank;
    const double d_oversampling;
    const size_t d_reach;
    const int64_t d_margin;
    const size_t d_shifts; // in a sample
    std::vector<gr_complex> d_weights;
    size_t d_first = 0;  // of the fingers in use
    size_t d_length = 0; // of a template
    volk::vector<gr_complex> d_templates;
    std::vector<uint8_t> d_built;
};

} // namespace gr::dcma::kernels
