// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/canceller.h"
#include "rx/joint/identity.h"
#include "rx/joint/trial.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief Turns a search's candidates into tracks, strongest first.
 *
 * Codes that are alike find each other's users. So a candidate that carries the data of
 * a live track contests it: both are measured on the whole signal, and the stronger is
 * cancelled first. The other then stays only if it still has pulses of its own.
 */
class admission
{
public:
    admission(const layout& shape,
              size_t users,
              canceller& tracks,
              const doppler_spectrum& doppler,
              worker_pool& pool,
              std::vector<workspace>& scratch);

    //! Takes candidates by falling power, and returns how many of them went live.
    size_t admit(scene& now, const std::vector<candidate>& candidates);

    //! Hands each user that a like code has taken to its own. Returns whether any moved.
    bool reassign(scene& now);

private:
    struct applicant {
        candidate found;
        track* newcomer;
        verdict outcome = verdict::absent;
        track* rival = nullptr;
    };

    struct mistake {
        track* holder;
        identity truth;
    };

    void enlist(scene& now, const candidate& found);
    bool conclude(scene& now, const applicant& one, const crowd& others);
    bool go_live(scene& now, track& one, const crowd& others, bool confirmed);

    canceller& d_canceller;
    const doppler_spectrum& d_doppler;
    worker_pool& d_pool;
    std::vector<workspace>& d_scratch;
    std::vector<applicant> d_batch;
    std::vector<mistake> d_mistakes;
};

} // namespace gr::dcma::kernels::joint
