// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/solver.h"

#include <algorithm>
#include <utility>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t max_rounds = 40, max_reviews = 10, max_stalls = 8;
constexpr size_t review_interval = 16; // windows

// Among a search's 2,000 timings and drifts, noise passes this once in 100 searches.
constexpr float significant = 4.4f;

// A glance is repeated while it finds this share of the codes that it looks for.
constexpr double fruitful = 0.25;

// A band that gives this many candidates for each user found, and is no quieter for those
// users, is overloaded. Further rounds would cost as much, and find fewer.
constexpr size_t false_per_true = 8;

// A user who sends few marks makes no line, so some absent codes are searched anyway:
// a few in each window, or else one, or of many, one in some windows.
constexpr size_t few_absent = 4, many_absent = 64, rare_search = 4;

// The fall of disorder() that makes another search worth while: 0.2 dB.
constexpr double uncovered = 0.05;

bool heard(const track_pair& pair, size_t segments)
{
    return std::any_of(pair.begin(), pair.end(), [=](const track& one) {
        return one.confirmed() && one.sending(segments) &&
               (one.newborn() || !one.faint());
    });
}

//! Whether new tracks may have taken each other's users or polarities, as in a rush.
bool mistakable(const scene& now)
{
    size_t live = 0, born = 0;
    for (const auto& pair : now.users) {
        for (const auto& one : pair) {
            if (one.newborn() && one.code().impulsive()) {
                return true;
            }
            live += !one.idle();
            born += one.newborn();
        }
    }
    return 2 * born > live;
}

//! Whether a crowd's residual has half the power of all that is cancelled, or more.
bool jammed(const scene& now)
{
    const layout& shape = now.air.shape();
    double power = 0, live = 0;
    for (const auto& pair : now.users) {
        for (const auto& one : pair) {
            power += one.power();
            live += !one.idle();
        }
    }
    constexpr double cheap = 32; // tracks, for which any number of rounds is quick
    return live > std::max(shape.dimensions() / 4, cheap) &&
           2 * now.air.noise() * shape.period * shape.antennas > power;
}

} // namespace

solver::solver(const layout& shape,
               const signature_list& codes,
               size_t max_shifts,
               size_t threads)
    : d_pool(threads),
      d_scratch(threads, workspace(shape, longest(codes))),
      d_canceller(shape, codes, max_shifts, d_pool, d_scratch),
      d_doppler(shape, threads),
      d_search(shape, codes, threads),
      d_admission(shape, codes.size(), d_canceller, d_doppler, d_pool, d_scratch)
{
    d_wanted.reserve(codes.size());
    d_candidates.reserve(codes.size());
}

void solver::slide(scene& now)
{
    const layout& shape = now.air.shape();
    d_pool.for_each(now.users.size() + 1, [&](size_t user, size_t thread) {
        if (user == now.users.size()) {
            return now.air.slide();
        }
        for (auto& one : now.users[user]) {
            if (!one.idle()) {
                one.slide(shape, d_scratch[thread]);
            }
        }
    });
}

void solver::solve(scene& now)
{
    d_pool.for_each(now.air.stripes(),
                    [&](size_t stripe, size_t) { now.air.measure(stripe); });
    now.air.weigh();
    d_canceller.settle(now);
    d_glances_pay = true;

    bool review = ++now.windows % review_interval == 0, settled = true;
    double best = INFINITY;
    for (size_t round = 0, reviews = 0, stalls = 0; round < max_rounds; round++) {
        const double before = disorder(now.air);
        stalls = before < best - uncovered / 5 ? 0 : stalls + 1;
        best = stalls == 0 ? before : best;
        if (stalls > (jammed(now) ? 1 : max_stalls)) {
            break;
        }
        if (explore(now, round, false)) {
            review = review || mistakable(now);
            settled = false;
            d_canceller.settle(now, canceller::effort::brief);
            d_canceller.prune(now);
            if (d_mostly_false && disorder(now.air) > before - uncovered) {
                break;
            }
            continue;
        }
        if (d_canceller.prune(now) || !std::exchange(settled, true)) {
            d_canceller.settle(now);
        }
        if (disorder(now.air) < before - uncovered) {
            continue;
        }
        if (jammed(now) || ++reviews > max_reviews) {
            return;
        }
        // In every window, as two tracks may trade users after a review has passed them.
        if (d_admission.reassign(now)) {
            d_canceller.settle(now);
            d_canceller.prune(now);
            best = INFINITY;
            continue;
        }
        if (!review) {
            return;
        }
        const bool found = explore(now, round, true);
        if (found) {
            d_canceller.settle(now, canceller::effort::brief);
        }
        if (!d_canceller.shake(now) && !found) {
            return;
        }
        d_canceller.settle(now);
        review = found || disorder(now.air) < before - uncovered / 10;
        settled = true;
    }
    d_canceller.settle(now);
}

//! Searches some codes or all, and starts tracks. Returns whether it started any.
bool solver::explore(scene& now, size_t round, bool all)
{
    const clue seen = choose_codes(now, round, all);
    if (seen == clue::none) {
        return false;
    }
    const bool glancing = seen == clue::line && !all && d_glances_pay;
    d_glances_pay = d_mostly_false = false;
    if (glancing) {
        find_candidates(search::extent::glance, round, candidate::certain);
        if (const size_t admitted = d_admission.admit(now, d_candidates); admitted > 0) {
            d_glances_pay = admitted > fruitful * d_wanted.size();
            return true;
        }
    }
    find_candidates(search::extent::window, round, significant);
    const size_t admitted = d_admission.admit(now, d_candidates);
    d_mostly_false = d_candidates.size() > false_per_true * (admitted + false_per_true);
    return admitted > 0;
}

//! Lists the codes to search, and readies the residual for it.
solver::clue solver::choose_codes(scene& now, size_t round, bool all)
{
    d_wanted.clear();
    for (size_t user = 0; user < now.users.size(); user++) {
        if (all || !heard(now.users[user], now.segments)) {
            d_wanted.push_back(user);
        }
    }
    if (d_wanted.empty()) {
        return clue::none;
    }
    d_doppler.analyse(now.air, d_pool);
    for (const auto& pair : now.users) {
        for (const auto& one : pair) {
            // Half a user's power is its line, of which its template misses a little.
            const float missed = 2 * one.pulses().tolerance() * one.power() / 2;
            d_doppler.excuse(one.symbols().frequency(), all ? 0 : missed);
        }
    }
    if (d_doppler.shows_user()) {
        d_doppler.suppress_line(d_pool);
        return clue::line;
    }
    const size_t interval = d_wanted.size() > many_absent ? rare_search : 1;
    if (d_wanted.size() > few_absent) {
        d_wanted.assign(1, d_wanted[now.windows / interval % d_wanted.size()]);
    }
    const bool due = round == 0 && !all && now.windows % interval == 0;
    return due && now.air.noise() > 0 ? clue::routine : clue::none;
}

void solver::find_candidates(search::extent how_far,
                             size_t round,
                             float least_significance)
{
    d_search.prepare(d_doppler, how_far, round % 2, d_pool);
    d_candidates.resize(d_wanted.size());
    d_pool.for_each(d_wanted.size(), [&](size_t i, size_t thread) {
        d_candidates[i] = d_search.find(d_wanted[i], thread);
    });
    std::sort(d_candidates.begin(), d_candidates.end(), [](auto& a, auto& b) {
        return std::pair(b.power, a.user) < std::pair(a.power, b.user);
    });
    d_candidates.erase(std::remove_if(d_candidates.begin(),
                                      d_candidates.end(),
                                      [=](const candidate& found) {
                                          return !(found.significance >
                                                   least_significance);
                                      }),
                       d_candidates.end());
}

} // namespace gr::dcma::kernels::joint
