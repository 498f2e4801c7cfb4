// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/admission.h"

namespace gr::dcma::kernels::joint {

/*!
 * \brief Explains a window as the sum of its users.
 *
 * The known users are cancelled first. While the residual shows another, the codes that
 * have no sender are searched, and the strongest candidates start tracks. Each that is
 * cancelled uncovers weaker ones. It keeps nothing from one window to the next.
 */
class solver
{
public:
    solver(const layout& shape,
           const signature_list& codes,
           size_t max_shifts,
           size_t threads);

    //! Call it each time that the residual has been filled.
    void solve(scene& now);

    //! Moves the scene on by one hop.
    void slide(scene& now);

    worker_pool& pool() { return d_pool; }

private:
    //! Why the wanted codes are worth a search.
    enum class clue { none, routine, line };

    bool explore(scene& now, size_t round, bool all);
    clue choose_codes(scene& now, size_t round, bool all);
    void find_candidates(search::extent how_far, size_t round, float least_significance);

    worker_pool d_pool;
    std::vector<workspace> d_scratch;
    canceller d_canceller;
    doppler_spectrum d_doppler;
    search d_search;
    admission d_admission;
    std::vector<size_t> d_wanted; // the codes to search
    std::vector<candidate> d_candidates;
    bool d_glances_pay = false;  // so far in this window
    bool d_mostly_false = false; // the last search's candidates
};

} // namespace gr::dcma::kernels::joint
