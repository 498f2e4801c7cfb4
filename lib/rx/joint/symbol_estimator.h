// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/random_walk.h"
#include "rx/joint/carrier_search.h"
#include "rx/joint/posterior.h"

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <vector>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Turns one user's noisy amplitudes z into the probability of each mark b.
 *
 *     z[n] = (g b[n] + c) exp(jνn) + CN(0, κ variance[n])
 *
 * Expectation and maximisation alternate. The gain g and the offset c, which users who
 * are not yet cancelled leave in every symbol, walk at random from segment to segment.
 *
 * (g, b, c) and (-g, 1 - b, c + g) explain z equally well. Only the size of c tells them
 * apart, so this polarity is one more soft decision, and is cancelled as one.
 */
class symbol_estimator
{
public:
    struct segment {
        gr_complex phase;  //!< of g
        float level;       //!< |g|, over that of the window
        gr_complex offset; //!< c, likewise
        float density;     //!< the prior of a mark
        float incoherence; //!< the prior of a mark's being off the carrier
        float marks;       //!< the expected number
        float sinr;        //!< |g|² over the noise
        float activity;    //!< 1 if the user is sending, and 0 if not
    };

    //! Softens the decisions, as that much more noise would for a level of 1.
    struct annealing {
        float temperature;
        size_t first_segment;
    };

    explicit symbol_estimator(size_t symbols);

    void observe(size_t symbol, gr_complex amplitude, float variance)
    {
        row(z_real)[symbol] = amplitude.real();
        row(z_imag)[symbol] = amplitude.imag();
        row(z_variance)[symbol] = variance;
        d_unchanged = std::min(d_unchanged, symbol);
    }

    gr_complex observed(size_t symbol) const { return pair(z_real)[symbol]; }

    float variance(size_t symbol) const { return row(z_variance)[symbol]; }

    //! Forgets the level, before the first symbols of a new user are observed.
    void clear_level() { d_model.level = 0; }

    //! Starts afresh from a rough model.
    void start(const carrier& guess, float steady_power);

    //! The same, but goes back to the old model if that was the likelier.
    void try_start(const carrier& guess, float steady_power);

    //! Forgets the first count symbols, to make room for as many new ones.
    void slide(size_t count);

    //! One round of both steps. steady_power is the variance to expect of c.
    void update(float steady_power, annealing heat = {});

    /*!
     * The same, but it passes over the older half if that is beyond doubt and has not
     * been observed again. Returns the first symbol whose amplitude may have changed.
     */
    size_t update_what_changed(float steady_power);

    //! Corrects ν, after update().
    void retune();

    //! Swaps marks and gaps if c leans clearly towards -g. Returns whether it did.
    bool invert_if_leaning();

    //! Multiplies every amplitude, when the template is divided by as much.
    void rescale(float factor);

    const float* marks() const { return row(mark_row); }
    float mark(size_t symbol) const { return row(mark_row)[symbol]; }

    //! The mean of what the user sent.
    split_input amplitudes() const { return pair(mean_real); }

    //! g exp(jνn)
    gr_complex gain(size_t symbol) const
    {
        const auto& part = d_model.segments[symbol / segment_symbols];
        return d_model.level * part.level * part.phase * pair(ramp_real)[symbol];
    }

    //! The size of the amplitude with the model taken out: about 0 for a gap, 1 for a
    //! mark.
    float envelope(size_t symbol) const { return row(envelope_row)[symbol]; }

    //! About 1 for a mark and -1 for a gap.
    float soft(size_t symbol) const { return row(soft_row)[symbol]; }

    //! |g|² over the noise.
    float sinr(size_t symbol) const { return row(sinr_row)[symbol]; }

    const segment& operator[](size_t index) const { return d_model.segments[index]; }
    float level() const { return d_model.level; }
    double frequency() const { return d_model.frequency; }

    //! Whether the noise is what the residual shows, and the marks are on the carrier.
    bool fits() const;

    //! The power of c that is left, and the variance that a doubtful polarity adds.
    float steady_error() const { return d_steady_error; }
    float polarity_variance() const;

private:
    static constexpr size_t width = segment_symbols;
    static constexpr float best_sinr = 1e4; // no template is truer than 40 dB

    // Each complex row is followed by its imaginary parts. Those before u slide.
    enum row_name {
        z_real,
        z_imag,
        z_variance,
        mark_row,
        incoherent_row,
        envelope_row,
        soft_row,
        mean_real,
        mean_imag,
        sinr_row,
        u_real, // z without the ramp, over the level
        u_imag,
        ramp_real,
        ramp_imag,
        evidence_row,
        rows
    };

    struct model {
        std::vector<segment> segments;
        double frequency = 0; // ν
        float level = 1;
        float noise_scale = 1; // κ
        float inverted = 0;    // the probability that the polarity is wrong
    };

    size_t symbols() const { return d_symbols; }
    float* row(row_name name) { return &d_rows[name * symbols()]; }
    const float* row(row_name name) const { return &d_rows[name * symbols()]; }
    split_output pair(row_name real) { return { row(real), row(real) + symbols() }; }
    split_input pair(row_name real) const { return { row(real), row(real) + symbols() }; }

    void guess_offsets();
    void make_ramp();

    // These work from the first segment on.
    void iterate(size_t first, float steady_power, annealing heat);
    void derotate(size_t first = 0);
    void fit_offsets(size_t first, float steady_power);
    bool clear(size_t first) const;
    void decide(size_t first = 0, annealing heat = {});
    void fit_gain(size_t first);
    void expect(size_t first = 0);

    double log_likelihood() const;

    size_t d_symbols;
    model d_model;
    model d_fallback;
    volk::vector<float> d_rows;
    std::vector<observation> d_phases, d_levels, d_offsets; // of each segment
    std::vector<gr_complex> d_pulls;
    size_t d_known = 0;     // symbols that have been decided before
    size_t d_unchanged = 0; // symbols that have not been observed since
    float d_steady_error = 0;
    bool d_leaning = false;
};

} // namespace gr::dcma::kernels::joint
