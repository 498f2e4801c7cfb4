// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/carrier_search.h"
#include "rx/joint/path_fit.h"
#include "sync/frequency_estimator.h"

namespace gr::dcma::kernels::joint {

//! One thread's scratch. Nothing in it outlasts a call.
struct workspace {
    //! \param longest the signature with the largest frame
    workspace(const layout& shape, const signature& longest)
        : transform(4 * longest.frame()),
          phasors(longest.frame()),
          spectra(3 * shape.antennas * longest.frame()),
          sums(2 * longest.frame()),
          profile(shape.antennas * longest.taps()),
          symbols(shape.antennas * shape.symbols()),
          weights(shape.symbols()),
          shifts(shape.symbols()),
          paths(longest.taps(), shape.antennas),
          carrier(shape.symbols()),
          lines(shape.symbols())
    {
    }

    volk::vector<gr_complex> transform; //!< four frames
    volk::vector<gr_complex> phasors;   //!< one frame
    volk::vector<gr_complex> spectra;   //!< three frames per antenna
    volk::vector<float> sums;           //!< one frame, split
    std::vector<gr_complex> profile;    //!< [antenna][tap]
    std::vector<gr_complex> symbols;    //!< [antenna][symbol]
    std::vector<gr_complex> weights;    //!< one per symbol
    std::vector<unsigned> shifts;       //!< one per symbol
    path_fit paths;
    carrier_search carrier;    //!< for a user among others
    frequency_estimator lines; //!< for one whose marks are known
};

} // namespace gr::dcma::kernels::joint
