// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/scene.h"

#include <optional>

namespace gr::dcma::kernels::joint {

struct identity {
    size_t user;
    std::optional<lone_path> path; //!< none if the track's paths hold for that user too
};

/*!
 * \brief The user whose code best explains the pulses that a track follows.
 *
 * Chebyshev orders past the DSBP correlate by up to 0.9 and more, so two tracks can each
 * hold the other's user, and cancel nearly all of it. But their decisions are right, so a
 * sounding shows the pulse m that really arrives. Every code has the same flat spectrum,
 * and so through the track's paths h the likeliest is
 *
 *     argmax over codes c of |<m, h * pulse_c>|
 *
 * At a small DSBP, h reaches far enough to take up the codes' difference as false echoes.
 * Then the sign of a mistake is that another code explains as much with one path.
 *
 * \return the track's own user, unless another is likelier beyond chance
 */
identity identify(const track& one, size_t user, const scene& now, workspace& scratch);

} // namespace gr::dcma::kernels::joint
