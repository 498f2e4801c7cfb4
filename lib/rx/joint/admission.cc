// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/admission.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// A user's shadow in another code has at most about a quarter of its power, and far less
// as a rule. So weaker candidates wait until the stronger ones are cancelled.
constexpr float shadow = 1 / 8.0f;

// Of the strongest user's power: what lies under this are the errors of its cancellation.
constexpr float dynamic_range = 1e-5f;

// The same in its own code, where they are not spread.
constexpr float own_errors = 0.03f;

// Trials that may fail in a row, as they do in a jammed band or among unlisted codes.
constexpr size_t most_failures = 48;

// Unrelated data has a squared correlation of this many times 1 / symbols once in 10^9.
constexpr double related = 21;

//! The squared correlation of a newcomer's measurements with a live track's data.
double likeness(const track& newcomer, const track& other, const layout& shape)
{
    const int lag = int(other.nearest(newcomer.pulses().where().position(shape.hop))) -
                    int(shape.hop);
    std::complex<double> sum;
    double own = 1e-300, theirs = 1e-300;
    for (size_t n = segment_symbols; n + segment_symbols < shape.symbols(); n++) {
        const size_t m = std::min(n + lag, shape.symbols() - 1);
        const auto& symbols = other.symbols();
        const float keying =
            symbols.mark(m) - symbols[m / segment_symbols].marks / segment_symbols;
        const gr_complex data = keying * symbols.gain(m),
                         z = newcomer.symbols().observed(n);
        sum += z * std::conj(data);
        own += std::norm(z);
        theirs += std::norm(data);
    }
    return std::norm(sum) / own / theirs;
}

//! The track of another code whose data the newcomer has measured, if there is one.
track* find_rival(scene& now, const candidate& found, const track& newcomer)
{
    const layout& shape = now.air.shape();
    track* rival = nullptr;
    double best = related / shape.symbols();
    for (size_t user = 0; user < now.users.size(); user++) {
        for (auto& other : now.users[user]) {
            if (user != found.user && other.near(found.where, shape)) {
                if (const double like = likeness(newcomer, other, shape); like > best) {
                    best = like;
                    rival = &other;
                }
            }
        }
    }
    return rival;
}

} // namespace

admission::admission(const layout& shape,
                     size_t users,
                     canceller& tracks,
                     const doppler_spectrum& doppler,
                     worker_pool& pool,
                     std::vector<workspace>& scratch)
    : d_canceller(tracks),
      d_doppler(doppler),
      d_pool(pool),
      d_scratch(scratch),
      d_mistakes(2 * users)
{
    d_batch.reserve(shape.batch_size());
}

size_t admission::admit(scene& now, const std::vector<candidate>& candidates)
{
    float least = 0;
    crowd others{ candidates.size(), now.steady_power };
    for (const auto& pair : now.users) {
        for (const auto& one : pair) {
            least = std::max(least, dynamic_range * one.power());
            others.tracks += !one.idle();
        }
    }
    size_t admitted = 0, failures = 0; // in a row
    for (auto next = candidates.begin();
         next != candidates.end() && next->power > least && failures < most_failures;) {
        const float limit = std::max(least, shadow * next->power);
        d_batch.clear();
        while (next != candidates.end() && next->power > limit &&
               d_batch.size() < now.air.shape().batch_size()) {
            enlist(now, *next++);
        }
        d_pool.for_each(d_batch.size(), [&](size_t i, size_t thread) {
            auto& [found, newcomer, outcome, rival] = d_batch[i];
            outcome = try_candidate(
                *newcomer, found, now.air, d_doppler, others, d_scratch[thread]);
            rival =
                outcome == verdict::absent ? nullptr : find_rival(now, found, *newcomer);
        });
        for (const auto& one : d_batch) {
            const bool live = conclude(now, one, others);
            least = std::max(least, live * shadow * one.found.power);
            admitted += live;
            failures = live ? 0 : failures + (one.outcome != verdict::absent);
        }
        now.air.weigh();
    }
    return admitted;
}

bool admission::reassign(scene& now)
{
    d_pool.for_each(d_mistakes.size(), [&](size_t i, size_t thread) {
        track& one = now.users[i / 2][i % 2];
        const bool doubtful = one.code().impulsive() && one.confirmed() && !one.silent();
        const identity truth = doubtful ? identify(one, i / 2, now, d_scratch[thread])
                                        : identity{ i / 2, {} };
        d_mistakes[i] = { truth.user == i / 2 ? nullptr : &one, truth };
    });
    const crowd others{ d_canceller.tracks(), now.steady_power };
    bool moved = false;
    for (const auto& [holder, truth] : d_mistakes) {
        auto& [a, b] = now.users[truth.user];
        if (track& heir = a.idle() ? a : b; holder && heir.idle()) {
            holder->stop();
            d_canceller.apply(now, *holder);
            heir.inherit(*holder, truth.path, now.air.shape(), d_scratch[0]);
            moved |=
                go_live(now, heir, others, true) || !go_live(now, *holder, others, true);
        }
    }
    return moved;
}

//! Gives a candidate its code's weaker track, if it deserves that.
void admission::enlist(scene& now, const candidate& found)
{
    auto& [a, b] = now.users[found.user];
    const auto errs = [&](const track& own) {
        return own.near(found.where, now.air.shape()) &&
               found.power < own_errors * own.power();
    };
    track& weaker = a.idle() || (!b.idle() && a.power() < b.power()) ? a : b;
    const bool outweighs =
        found.power > weaker.power() && found.significance > candidate::certain;
    if (errs(a) || errs(b) || (weaker.confirmed() && !weaker.silent() && !outweighs)) {
        return;
    }
    if (!weaker.idle()) {
        weaker.stop();
        d_canceller.apply(now, weaker);
    }
    d_batch.push_back({ found, &weaker });
}

//! Returns whether the newcomer went live.
bool admission::conclude(scene& now, const applicant& one, const crowd& others)
{
    track& newcomer = *one.newcomer;
    const bool sure = one.found.significance > candidate::certain;
    if (!one.rival || one.rival->idle()) {
        return one.outcome == verdict::passed && go_live(now, newcomer, others, sure);
    }
    track& rival = *one.rival;
    const bool confirmed = rival.confirmed();
    const float held = rival.power() * rival.channel().focus();
    rival.stop();
    d_canceller.apply(now, rival);
    const bool passed =
        try_candidate(newcomer, one.found, now.air, d_doppler, others, d_scratch[0]) ==
        verdict::passed;
    if (passed && newcomer.claim() * newcomer.channel().focus() > held) {
        const bool live = go_live(now, newcomer, others, sure);
        go_live(now, rival, others, confirmed);
        return live;
    }
    go_live(now, rival, others, confirmed);
    return passed && go_live(now, newcomer, others, sure);
}

bool admission::go_live(scene& now, track& one, const crowd& others, bool confirmed)
{
    const bool live = one.admit(now.air, others, confirmed);
    if (live) {
        d_canceller.apply(now, one);
    }
    return live;
}

} // namespace gr::dcma::kernels::joint
