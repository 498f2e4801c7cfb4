// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::dcma::kernels::joint {

//! Symbols over which a user's gain, offset and share of marks are taken as constant.
constexpr size_t segment_symbols = 16;

/*!
 * \brief The shape of the window that the joint receiver works in.
 *
 *     | margin | older half: put out now | newer half | margin |
 *
 * Samples are at a working rate just above the bandwidth, which makes a nominal symbol
 * period, a slot, a whole number of them. Each half has hop slots, and the window moves
 * by one half at a time. A user has one symbol for each slot. The margins hold the ends
 * of their pulses. A position counts samples from the window's start to a pulse's middle.
 */
struct layout {
    /*!
     * \param samples_per_bit at the input
     * \param input_oversampling samples per 1/bandwidth at the input
     * \param longest_pulse at the input
     */
    layout(double samples_per_bit,
           double input_oversampling,
           size_t longest_pulse,
           size_t users,
           size_t antennas);

    size_t period;       //!< samples in a slot
    double step;         //!< input samples for each of ours
    double oversampling; //!< samples per 1/bandwidth
    size_t antennas;
    size_t reach;  //!< samples that a path may lie before or after the one first found
    size_t edge;   //!< slots into which a pulse reaches from outside
    size_t hop;    //!< slots in one half
    size_t room;   //!< the longest pulse, at the input, that the margins hold
    size_t margin; //!< samples, in whole vectors

    size_t symbols() const { return 2 * hop; }
    size_t segments() const { return symbols() / segment_symbols; }
    size_t slot_start(size_t slot) const { return margin + slot * period; }
    size_t size() const { return slot_start(symbols()) + margin; }

    //! The complex dimensions that the users of one slot share.
    double dimensions() const { return period / oversampling * antennas; }

    //! Tracks that may decide at once without much disturbing each other.
    size_t batch_size() const;

    //! The most that a user's period may differ from a slot.
    double max_drift() const;

    //! The size of the FFTs that hold a pulse, given at the input, and all its paths.
    size_t frame(size_t pulse) const;
};

} // namespace gr::dcma::kernels::joint
