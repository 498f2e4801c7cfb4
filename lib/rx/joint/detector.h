// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/canceller.h"

namespace gr::dcma::kernels::joint {

constexpr size_t max_users = 256;

//! What one user sent in one bit period.
struct decision {
    int64_t sample; //!< where the pulse starts in the stream
    float soft;     //!< about 1 for a pulse, -1 for a gap, and 0 for no idea
    float noise;    //!< variance of noise and MAI per real dimension, for a pulse of 1
    float carrier_offset; //!< cycles a sample
    bool pulse;
    bool locked;
};

/*!
 * \brief Decides the pulses of many users at once, knowing nothing but their codes.
 *
 * Each user gets one decision a bit period, by its own clock once that is known. The
 * first and last are the bit periods that lie mostly inside the stream.
 */
class detector
{
public:
    detector(const std::vector<std::vector<gr_complex>>& pulses,
             double samples_per_bit,
             double oversampling);

    //! Takes samples until they complete a window, and returns how many it took.
    size_t process(const gr_complex* in, size_t count);

    //! Decides some of the bits that are left. False once it is ready for a new stream.
    bool finish();

    //! The decisions that the last process() or finish() made.
    const std::vector<decision>& decisions(size_t user) const
    {
        return d_lanes[user].out;
    }

    size_t users() const { return d_lanes.size(); }

private:
    struct lane {
        double lead;     // from the start of a pulse to its middle
        double overhang; // how far a pulse may hang over an end of the stream
        double next;     // the position of the next bit
        size_t track;
        std::vector<decision> out;
    };

    void reset();
    void advance(bool ended);
    void read(size_t user, double last);
    const track* choose(size_t user);

    const layout d_shape;
    residual d_samples;
    canceller d_canceller;
    std::vector<lane> d_lanes;
};

} // namespace gr::dcma::kernels::joint
