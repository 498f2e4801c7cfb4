// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/worker_pool.h"
#include "rx/joint/scene.h"

#include <random>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Lets a scene's tracks decide and cancel in turn, until they agree.
 *
 * A batch of tracks decides on the same residual, and then their changes are subtracted a
 * stripe at a time. Threads share the tracks and then the stripes. Neither the batches
 * nor the order of any sum depend on them, so no result does.
 */
class canceller
{
public:
    canceller(const layout& shape,
              const signature_list& codes,
              size_t max_shifts,
              worker_pool& pool,
              std::vector<workspace>& scratch);

    //! The tracks that were live in the last settle().
    size_t tracks() const { return d_live.size(); }

    enum class effort { brief, thorough };

    //! Sweeps until nothing changes or nothing improves; if brief, a few times at most.
    void settle(scene& now, effort how = effort::thorough);

    //! Subtracts what a track has staged.
    void apply(scene& now, track& one);

    //! Stops the tracks that serve no purpose. Returns whether they held any pulses.
    bool prune(scene& now);

    /*!
     * Two tracks that are alike can both have the wrong polarity, which neither can mend
     * alone. This inverts all that lean that way, and returns whether there were any.
     * settle() must follow, and turns back those that were right.
     */
    bool shake(scene& now);

private:
    enum class result { nothing, changed, reshaped };

    void update_batch(scene& now, const crowd& others, track::lesson learn);
    result apply(scene& now, float onsager_share);
    bool sweep(scene& now, track::lesson learn, float temperature);
    void anneal(scene& now);
    double activity(const residual& air);

    const size_t d_batch_size;
    worker_pool& d_pool;
    std::vector<workspace>& d_scratch;
    std::vector<track*> d_live;
    std::vector<track*> d_batch;
    std::vector<replica> d_retired; // for each of a sweep's batch
    std::vector<size_t> d_turns;    // in which the threads take them
    std::minstd_rand d_shuffler;
    std::vector<double> d_changes; // of each slot, before a sweep
};

//! The sum of the slots' logarithmic powers: it falls as the users are cancelled.
double disorder(const residual& air);

} // namespace gr::dcma::kernels::joint
