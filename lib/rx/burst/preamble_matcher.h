// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame.h"

#include <array>

namespace gr::dcma::kernels {

//! Finds which part of a preamble the envelopes of some consecutive bits resemble.
class preamble_matcher
{
public:
    static constexpr size_t bits = 64;
    static constexpr size_t places = frame::preamble_pulses - bits;

    struct match {
        size_t first_bit;  //!< the index in the preamble of the first envelope
        float correlation; //!< Pearson's, which no gain or offset changes
    };

    explicit preamble_matcher(int code);

    match find(std::array<float, bits> envelopes) const;

    //! How far the marks of a part stand above its spaces, on average.
    float step(const std::array<float, bits>& envelopes, size_t first_bit) const;

private:
    std::array<float, frame::preamble_pulses> d_preamble;
    std::array<float, places> d_inverse_norms; // of each part, with its mean removed
};

} // namespace gr::dcma::kernels
