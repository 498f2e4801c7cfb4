// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/intake.h"
#include "rx/joint/scene.h"

namespace gr::dcma::kernels::joint {

//! What one user sent in one symbol period.
struct decision {
    int64_t sample; //!< where the pulse starts in the stream
    float soft;     //!< about 1 for a mark, -1 for a gap, and nearer 0 in more noise
    float gap;      //!< the probability of one
    float power;    //!< as measured, for marks of 1; in a gap it is all noise
    uint8_t track;  //!< of the user's two
    bool mark;
    bool locked;
};

/*!
 * \brief Makes one stream of decisions from a user's tracks, which come and go.
 *
 * There is one decision per symbol period, by the user's own clock once that is known.
 * The first and last are the periods that lie mostly inside the stream.
 */
class lane
{
public:
    lane(const layout& shape, size_t pulse_length, size_t taps);

    //! The next decision is the first whose pulse starts about there, or later.
    void restart(const layout& shape, sample_time start);

    //! Replaces decisions() with those of the window's older half.
    void
    read(const track_pair& tracks, const layout& shape, const intake& stream, bool ended);

    void clear() { d_decisions.clear(); }
    const std::vector<decision>& decisions() const { return d_decisions; }

    //! The paths' gains, [antenna][tap], when the user was last heard. Empty before that.
    const std::vector<gr_complex>& latest_gains() const { return d_gains; }

private:
    void note_gains(const track& source, const layout& shape);
    const track& choose(const track_pair& tracks, double position, const layout& shape);

    double d_lead;     // input samples from the start of a pulse to its middle
    double d_overhang; // how far a pulse may hang over an end of the stream
    sample_time d_next;
    size_t d_track = 0;
    std::vector<decision> d_decisions;
    std::vector<gr_complex> d_gains;
};

} // namespace gr::dcma::kernels::joint
