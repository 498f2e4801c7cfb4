// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/canceller.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// The power of a sweep's changes, over that of the noise, at which the tracks agree.
constexpr double agreed = 0.02;

// A band is overloaded if its noise falls by under 1 % in this many sweeps.
constexpr size_t patience = 5;
constexpr double progress = 0.01;

// Of one slot's noise: where a whole segment has less, nothing is left to gain.
constexpr float quiet = 1;

// Of the annealing. With 6 users at DSBP 10, a heat of 2 made 10 times the errors, and
// slower cooling made no fewer.
constexpr float hottest = 5, cooling = 0.75f;

// Between two searches, and until a crowd has surely settled.
constexpr size_t few_sweeps = 6, many_sweeps = 80;

// With fewer tracks per dimension, the Onsager term made no measurable difference.
constexpr double light_load = 0.8;

constexpr size_t lesson_interval = 3; // sweeps

//! Whether two tracks have split one user: like energies, and the same marks.
bool split(const track& one, const track& other, const layout& shape)
{
    constexpr float alike = 6, same = 0.8f, fewest_marks = 3;
    constexpr size_t overlap_at_handover = 1; // segments
    const size_t lag =
        other.nearest(one.pulses().where().position(shape.hop)) - shape.hop;
    size_t shared = 0;
    for (size_t j = 1; j + 1 < shape.segments(); j++) {
        float common = 0;
        for (size_t n = j * segment_symbols; n < (j + 1) * segment_symbols; n++) {
            common += one.symbols().mark(n) *
                      other.symbols().mark(std::min(n + lag, shape.symbols() - 1));
        }
        const float own = one.energy(j), theirs = other.energy(j);
        shared += common > std::max(same * one.symbols()[j].marks, fewest_marks) &&
                  own < alike * theirs && theirs < alike * own;
    }
    return shared > overlap_at_handover;
}

//! Whether the other track of a code explains all that this one does, or soon could.
bool redundant(const track& one, const track& other, const layout& shape)
{
    if (!other.confirmed() || other.silent() || other.faint()) {
        return false;
    }
    float surplus = 0;
    for (size_t j = 0; j < shape.segments(); j++) {
        surplus += std::max(one.energy(j) - other.energy(j), 0.0f);
    }
    const bool outweighed = 10 * surplus < one.power() * shape.symbols();
    return one.silent() || one.faint() ||
           (other.near(one.pulses().where(), shape) &&
            (outweighed || split(one, other, shape)));
}

} // namespace

double disorder(const residual& air)
{
    const layout& shape = air.shape();
    double sum = 0;
    for (size_t first = 0; first < shape.symbols(); first += segment_symbols) {
        float power = 1e-30f + quiet * air.noise();
        for (size_t n = first; n < first + segment_symbols; n++) {
            power += air[n].power;
        }
        sum += std::log(power);
    }
    return sum / shape.segments();
}

canceller::canceller(const layout& shape,
                     const signature_list& codes,
                     size_t max_shifts,
                     worker_pool& pool,
                     std::vector<workspace>& scratch)
    : d_batch_size(shape.batch_size()),
      d_pool(pool),
      d_scratch(scratch),
      d_changes(shape.symbols())
{
    d_live.reserve(2 * codes.size());
    d_batch.reserve(2 * codes.size());
    d_turns.reserve(d_batch_size * pool.threads());
    while (d_retired.size() < std::min(d_batch_size, 2 * codes.size())) {
        d_retired.emplace_back(shape, longest(codes), max_shifts);
    }
}

void canceller::settle(scene& now, effort how)
{
    const bool thorough = how == effort::thorough;
    d_live.clear();
    for (auto& pair : now.users) {
        for (auto& one : pair) {
            if (!one.idle()) {
                d_live.push_back(&one);
            }
        }
    }
    d_shuffler.seed();
    if (thorough) {
        anneal(now);
    }
    const size_t most_sweeps = thorough ? many_sweeps : few_sweeps;
    double best = INFINITY;
    bool calm = false;
    for (size_t count = 0, idle = 0; count < most_sweeps && !d_live.empty(); count++) {
        const bool last_lesson = calm || idle >= patience || count + 2 == most_sweeps;
        const bool reshaped =
            sweep(now,
                  last_lesson                    ? track::lesson::if_due
                  : count % lesson_interval == 1 ? track::lesson::if_young
                                                 : track::lesson::none,
                  0);
        calm = activity(now.air) < agreed;
        if (last_lesson && ((calm && !reshaped) || idle > patience)) {
            break;
        }
        const double present = disorder(now.air);
        idle = present < best - progress ? 0 : idle + 1;
        best = idle == 0 ? present : best;
    }
}

// The Onsager term takes all codes for unlike. Those that are alike share out their marks
// correctly only if their decisions harden slowly.
void canceller::anneal(scene& now)
{
    float load = 0, most = 0;
    for (const track* one : d_live) {
        const float concentration =
            one->sending(now.segments) * one->code().concentration();
        load += concentration / now.air.shape().dimensions();
        most = std::max(most, concentration);
    }
    for (float heat = hottest * load; heat * most > track::coldest; heat *= cooling) {
        sweep(now, track::lesson::none, heat);
    }
}

//! Each track of the batch goes, if it can, to the thread whose cache holds its state.
void canceller::update_batch(scene& now, const crowd& others, track::lesson learn)
{
    const size_t threads = d_pool.threads(), nobody = d_batch.size();
    d_turns.assign(d_batch.size() * threads, nobody);
    size_t end = 0;
    for (size_t i = 0; i < d_batch.size(); i++) {
        size_t turn =
            reinterpret_cast<uintptr_t>(d_batch[i]) / sizeof(track_pair) % threads;
        while (d_turns[turn] != nobody) {
            turn += threads;
        }
        d_turns[turn] = i;
        end = std::max(end, turn + 1);
    }
    d_pool.for_each(end, [&](size_t turn, size_t thread) {
        if (const size_t i = d_turns[turn]; i != nobody) {
            d_batch[i]->update(now.air, others, learn, d_retired[i], d_scratch[thread]);
        }
    });
}

//! Returns whether any track made a new template.
bool canceller::sweep(scene& now, track::lesson learn, float temperature)
{
    const crowd others{ d_live.size(), now.steady_power, temperature };
    const size_t batches = (d_live.size() + d_batch_size - 1) / d_batch_size;
    for (size_t n = 0; n < d_changes.size(); n++) {
        d_changes[n] = now.air[n].changes;
    }
    // Two tracks that are alike would chase each other if they always shared a batch.
    for (size_t i = 1; i < d_live.size(); i++) {
        std::swap(d_live[i], d_live[d_shuffler() % (i + 1)]);
    }
    bool changed = false, reshaped = false;
    for (size_t first = 0; first < batches; first++) {
        d_batch.clear();
        for (size_t i = first; i < d_live.size(); i += batches) {
            d_batch.push_back(d_live[i]);
        }
        update_batch(now, others, learn);
        const auto outcome = apply(now, 1.0f / batches);
        changed |= outcome != result::nothing;
        reshaped |= outcome == result::reshaped;
    }
    if (changed) {
        now.air.weigh();
    }

    double error = 0, doubt = 0;
    for (const track* one : d_live) {
        error += one->symbols().steady_error() / d_live.size();
        doubt += one->symbols().polarity_variance() / now.air.shape().dimensions();
    }
    now.steady_power = error + doubt;
    return reshaped;
}

void canceller::apply(scene& now, track& one)
{
    d_batch.assign(1, &one);
    apply(now, 0);
}

//! Carries out what the batch has staged.
canceller::result canceller::apply(scene& now, float onsager_share)
{
    const bool reshaped = std::any_of(
        d_retired.begin(), d_retired.end(), [](auto& old) { return old.staged(); });
    const bool staged = std::any_of(
        d_batch.begin(), d_batch.end(), [](auto* one) { return one->pulses().staged(); });
    const bool crowded = d_live.size() > light_load * now.air.shape().dimensions();
    const bool renewing = onsager_share > 0 && (crowded || now.air.holds_onsager());
    if (!reshaped && !staged && !renewing) {
        return result::nothing;
    }
    d_pool.for_each(now.air.stripes(), [&](size_t stripe, size_t) {
        if (renewing) {
            for (size_t i = 0; crowded && i < d_batch.size(); i++) {
                d_batch[i]->feed_back(now.air, stripe);
            }
            now.air.renew_onsager(stripe, onsager_share);
        }
        for (const replica& old : d_retired) {
            old.apply(now.air, stripe);
        }
        for (const track* one : d_batch) {
            one->pulses().apply(now.air, stripe);
        }
        now.air.measure(stripe);
    });
    for (replica& old : d_retired) {
        old.commit();
    }
    for (track* one : d_batch) {
        one->pulses().commit();
    }
    now.air.survey();
    return reshaped ? result::reshaped : result::changed;
}

//! The most that the last sweep changed any segment, against its noise.
double canceller::activity(const residual& air)
{
    double most = 0;
    for (size_t first = 0; first < d_changes.size(); first += 2 * segment_symbols) {
        double changes = 0, power = 1e-300 + quiet * air.noise();
        for (size_t n = first; n < first + 2 * segment_symbols; n++) {
            changes += air[n].changes - d_changes[n];
            power += air[n].power;
        }
        most = std::max(most, changes / power);
    }
    return most;
}

bool canceller::shake(scene& now)
{
    bool shaken = false;
    for (auto& pair : now.users) {
        for (auto& one : pair) {
            shaken |= !one.idle() && one.shake();
        }
    }
    return shaken;
}

bool canceller::prune(scene& now)
{
    bool held = false;
    d_batch.clear();
    for (auto& pair : now.users) {
        const size_t weaker = pair[1].power() < pair[0].power();
        for (const size_t i : { weaker, 1 - weaker }) {
            track& one = pair[i];
            if (!one.idle() &&
                (one.spent() || redundant(one, pair[1 - i], now.air.shape()))) {
                held = held || !one.silent();
                one.stop();
                d_batch.push_back(&one);
            }
        }
    }
    if (!d_batch.empty()) {
        apply(now, 0);
    }
    return held;
}

} // namespace gr::dcma::kernels::joint
