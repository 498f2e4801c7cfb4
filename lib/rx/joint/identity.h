// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/scene.h"

namespace gr::dcma::kernels::joint {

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
 * \return the track's own user, unless another is likelier beyond chance
 */
size_t identify(const track& one, size_t user, const scene& now, workspace& scratch);

} // namespace gr::dcma::kernels::joint
