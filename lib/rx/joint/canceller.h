// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/track.h"

#include <deque>

namespace gr::dcma::kernels::joint {

/*!
 * \brief Explains one window as the sum of its users.
 *
 * The tracks take turns to decide and cancel until they agree. A search of what is left
 * then starts new tracks, strongest first, and so on until it finds no more.
 */
class canceller
{
public:
    //! Two, so that a user who comes back with other timing overlaps its former self.
    using track_pair = std::array<track, 2>;

    canceller(const std::vector<std::vector<gr_complex>>& pulses,
              const layout& shape,
              residual& samples);

    //! Call it each time that the residual has slid and filled.
    void solve();

    void reset();

    const track_pair& tracks(size_t user) const { return d_tracks[user]; }

private:
    struct candidate {
        size_t user;
        search::peak peak;
    };

    template <typename Action>
    void for_each_track(Action action);
    float heat();
    void settle(bool fresh = false);
    bool prune();
    bool explore();
    bool shake(bool changed);
    void survey();
    void judge(track& one, const track& sibling, const search::peak& rest);
    bool admit();
    bool admit(const candidate& found);

    const layout d_shape;
    residual& d_samples;
    std::deque<pulse_bank> d_banks;
    std::deque<track_pair> d_tracks;
    search d_search;
    carrier_finder d_finder;
    std::vector<size_t> d_doubtful;
    std::vector<candidate> d_candidates;
    uint64_t d_hops = 0;
};

} // namespace gr::dcma::kernels::joint
