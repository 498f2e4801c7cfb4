// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/carrier.h"

#include <algorithm>
#include <vector>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Turns one user's noisy amplitudes into the probability of each pulse.
 *
 * Expectation and maximisation alternate: decide() weighs the pulses by the model, and
 * learn() fits the model to them. Level and carrier frequency hold for the window. The
 * rest is fitted a segment at a time, because other users come and go, and phase wanders.
 * A pulse may also stray to any phase, so a carrier that is lost leaves an envelope
 * detector.
 */
class estimator
{
public:
    static constexpr size_t segment_bits = 32;
    static constexpr size_t segments = 2 * hop_bits / segment_bits;

    struct belief {
        float pulse;          //!< the probability that there is one
        float stray;          //!< the probability that there is one, off the carrier
        float soft;           //!< about 1 for a pulse and -1 for a gap
        gr_complex amplitude; //!< what to expect of it
    };

    explicit estimator(const layout& shape);

    //! Starts from a carrier that was fitted to the newer half.
    void start(const carrier& model);

    //! The same, but the pulses that it has found stay, as strays from the new carrier.
    void resume(const carrier& model);

    //! Forgets the first count pulses, to make room for as many new ones.
    void slide(size_t count);

    //! Takes an amplitude for each pulse in the window.
    void observe(const gr_complex* amplitudes);
    void learn();

    //! Heat softens the decisions, as that much more noise would for a level of 1.
    void decide(float heat = 0);

    //! Corrects the carrier frequency. observe() must come next.
    void retune();

    /*!
     * Swapping pulses with gaps and negating the gain changes only the offset. This is 0
     * if the offset suits the model as it is, and 1 if it suits the model inverted.
     */
    float inversion() const { return d_inversion; }

    //! decide() must come next.
    void invert();

    const belief& operator[](size_t pulse) const { return d_beliefs[pulse]; }
    float level() const { return d_level; }
    double turn() const { return d_turn; }

    //! Of the complex noise and MAI around a pulse.
    float variance(size_t pulse) const { return d_segments[segment_of(pulse)].variance; }

    //! Whether there is a pulse. Where the user is drowned, there is none.
    bool present(size_t pulse) const
    {
        return d_beliefs[pulse].pulse > 0.5f && d_level * d_level > variance(pulse) / 2;
    }

private:
    struct segment {
        gr_complex phase;  // of the carrier, once the turn is taken out
        gr_complex offset; // what users who are not cancelled yet leave in every bit
        gr_complex pull;   // the weighted sum of the pulses
        float variance;
        float density;  // prior probability of a pulse
        float straying; // prior probability that a pulse is off the carrier
        bool keyed;     // whether it has both pulses and gaps
    };

    size_t first_of(size_t segment) const { return d_edge + segment * segment_bits; }
    size_t segment_of(size_t pulse) const
    {
        return std::min((std::max(pulse, d_edge) - d_edge) / segment_bits, segments - 1);
    }
    void make_ramp();
    void measure_noise();
    void learn_gain();
    void learn_offset();

    const size_t d_edge;
    std::vector<belief> d_beliefs;
    std::vector<gr_complex> d_ramp;
    std::vector<gr_complex> d_still; // the amplitudes, with the turn taken out
    std::array<segment, segments> d_segments{};
    size_t d_known = 0; // pulses that have been observed before
    float d_level = 0;
    float d_inversion = 0;
    double d_turn = 0;
};

} // namespace gr::dcma::kernels::joint
