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

// With more codes than this, a glance picks those that are worth a whole search.
constexpr size_t few_codes = 16;

// A user who sends few marks makes no line, so some absent codes are searched anyway.
constexpr size_t few_absent = 4;

// The fall of disorder() that makes another search worth while: 0.2 dB.
constexpr double uncovered = 0.05;

const signature& longest(const signature_list& codes)
{
    return **std::max_element(codes.begin(), codes.end(), [](auto& a, auto& b) {
        return a->frame() < b->frame();
    });
}

bool heard(const track_pair& pair)
{
    return std::any_of(pair.begin(), pair.end(), [](const track& one) {
        return one.confirmed() && one.sending() && (one.newborn() || !one.faint());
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

solver::solver(const layout& shape, const signature_list& codes, size_t threads)
    : d_pool(threads),
      d_scratch(threads, workspace(shape, longest(codes))),
      d_canceller(shape, codes.size(), d_pool, d_scratch),
      d_doppler(shape, threads),
      d_search(shape, codes, threads),
      d_admission(codes.size(), d_canceller, d_doppler, d_pool, d_scratch)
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
            continue;
        }
        if (d_canceller.prune(now) || !std::exchange(settled, true)) {
            d_canceller.settle(now);
        }
        if (disorder(now.air) < before - uncovered) {
            continue;
        }
        if (!review || jammed(now) || ++reviews > max_reviews) {
            return;
        }
        if (d_admission.reassign(now)) {
            d_canceller.settle(now);
            d_canceller.prune(now);
            best = INFINITY;
            continue;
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
    if (!choose_codes(now, round, all)) {
        return false;
    }
    d_search.prepare(d_doppler, round % 2, d_pool);
    bool glanced = false;
    if (round == 0 && !all && d_wanted.size() > few_codes) {
        find_candidates(search::extent::glance, significant + 1);
        glanced = !d_candidates.empty();
    }
    if (glanced) {
        d_wanted.clear();
        for (const auto& found : d_candidates) {
            d_wanted.push_back(found.user);
        }
    }
    find_candidates(search::extent::window, significant);
    const size_t admitted = d_admission.admit(now, d_candidates);
    return admitted > 0 || glanced;
}

//! Lists the codes to search, and readies the residual for it. False if there are none.
bool solver::choose_codes(scene& now, size_t round, bool all)
{
    d_wanted.clear();
    for (size_t user = 0; user < now.users.size(); user++) {
        if (all || !heard(now.users[user])) {
            d_wanted.push_back(user);
        }
    }
    if (d_wanted.empty()) {
        return false;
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
        return true;
    }
    if (d_wanted.size() > few_absent) {
        d_wanted.assign(1, d_wanted[now.windows % d_wanted.size()]);
    }
    return round == 0 && !all && now.air.noise() > 0;
}

void solver::find_candidates(search::extent how_far, float least_significance)
{
    d_candidates.resize(d_wanted.size());
    d_pool.for_each(d_wanted.size(), [&](size_t i, size_t thread) {
        d_candidates[i] = d_search.find(d_wanted[i], how_far, thread);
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
