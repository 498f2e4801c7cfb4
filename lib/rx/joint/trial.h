// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/search.h"
#include "rx/joint/track.h"

namespace gr::dcma::kernels::joint {

enum class verdict { absent, failed, passed };

/*!
 * \brief Starts an idle track on a candidate, if that proves to be a user of its code.
 *
 * It finds the gains at the antennas, the carrier and the data from the one path that the
 * search saw, and then all the paths from the data.
 *
 * A user shows in every other code too, spread over many delays with the same data in
 * each. So a candidate passes only if its paths hold most of what follows its data or,
 * since users may send the same data, if no other delay rivals it.
 */
verdict try_candidate(track& newcomer,
                      const candidate& found,
                      const residual& air,
                      const doppler_spectrum& doppler,
                      const crowd& others,
                      workspace& scratch);

} // namespace gr::dcma::kernels::joint
