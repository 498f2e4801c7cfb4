// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/canceller.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr int max_rounds = 10;
constexpr int max_sweeps = 12;
constexpr float agreed = 0.03f; // change in a sweep, of the noise's power
constexpr float suspect_inversion = 0.08f;
constexpr float crowded = 0.25f; // users for each complex dimension of a bit
constexpr float coldest = 0.005f;
constexpr float cooling = 0.75f;        // each sweep
constexpr uint64_t audit_interval = 32; // hops between searches for a settled user
constexpr float dynamic_range = 5e-6f;  // below this lie the errors of cancellation

bool coincide(const track& known, double position, double width)
{
    return known.sending() && std::abs(known.where().position(known.nearest(position)) -
                                       position) < 0.8 * width;
}

//! Whether the other track of a code has taken over.
bool redundant(const track& one, const track& other, const layout& shape)
{
    if (other.idle() || one.silent()) {
        const bool last_word = one.confirmed() && one.pulses(shape.edge, hop_bits) > 0;
        return other.confirmed() && !other.silent() && !last_word;
    }
    // After a step in level or carrier, only the earlier track reads the bits before it.
    const bool step = 2 * other.pulses(shape.edge, estimator::segment_bits) <
                      one.pulses(shape.edge, estimator::segment_bits);
    const double last = one.where().position(shape.edge + 2 * hop_bits);
    return !step && one.power() < other.power() && coincide(other, last, shape.width);
}

} // namespace

canceller::canceller(const std::vector<std::vector<gr_complex>>& pulses,
                     const layout& shape,
                     residual& samples)
    : d_shape(shape), d_samples(samples), d_search(pulses, shape)
{
    for (const auto& pulse : pulses) {
        const auto& bank = d_banks.emplace_back(pulse, shape.width);
        d_tracks.push_back({ track(bank, shape, samples), track(bank, shape, samples) });
    }
    d_doubtful.reserve(pulses.size());
    d_candidates.reserve(pulses.size());
}

template <typename Action>
void canceller::for_each_track(Action action)
{
    for (auto& pair : d_tracks) {
        for (auto& one : pair) {
            if (!one.idle()) {
                action(one);
            }
        }
    }
}

void canceller::reset()
{
    for_each_track([](track& one) { one.reset(); });
    d_hops = 0;
}

void canceller::solve()
{
    for_each_track([](track& one) { one.slide(); });
    // Decisions that harden slowly let similar codes share out their pulses correctly.
    const float start = heat();
    for (float now = start; now > coldest; now *= cooling) {
        for_each_track([now](track& one) { one.update({ false, false, now }); });
    }
    const bool fresh = start <= coldest;
    for_each_track([fresh](track& one) { one.update({ fresh, false, 0 }); });
    settle(fresh);

    d_doubtful.clear();
    d_hops++;
    for (size_t user = 0; user < d_tracks.size(); user++) {
        const auto& [a, b] = d_tracks[user];
        if (!(a.settled() || b.settled()) || (d_hops + user) % audit_interval == 0) {
            d_doubtful.push_back(user);
        }
    }
    const bool changed = explore();
    if (shake(changed)) {
        settle();
        explore();
    }
}

//! Starts tracks until the residual shows no more. Returns whether it started any.
bool canceller::explore()
{
    survey();
    int round = 0;
    for (; round < max_rounds && admit(); round++) {
        settle();
        survey();
    }
    return round > 0;
}

/*!
 * Codes that are much alike can agree on a wrong answer, which no track can leave alone:
 * two may both be inverted, or one may hold the other's pulses. This undoes whatever
 * looks like that, now that the rest is cancelled. Returns whether there was any.
 */
bool canceller::shake(bool changed)
{
    bool shaken = false;
    for (const size_t user : d_doubtful) {
        auto& [a, b] = d_tracks[user];
        const bool both =
            a.sending() && b.sending() &&
            !coincide(a, b.where().position(d_shape.pulses() / 2), d_shape.width);
        if (changed && both) {
            (a.power() < b.power() ? a : b).stop();
            shaken = true;
        }
        for (auto& one : d_tracks[user]) {
            if (one.sending() && one.beliefs().inversion() > suspect_inversion) {
                one.invert();
                shaken = true;
            }
        }
    }
    return shaken;
}

//! The MAI that equal users would have before any is cancelled; 0 where it is slight.
float canceller::heat()
{
    float load = 0;
    for_each_track(
        [&](track& one) { load += one.sending() * d_shape.width / d_shape.period; });
    return load > crowded ? 0.4f * load : 0;
}

void canceller::settle(bool fresh)
{
    d_samples.remove_dc();
    for (int sweep = 0; sweep < max_sweeps; sweep++) {
        float change = 0;
        for_each_track([&](track& one) {
            change = std::max(change, one.update({ fresh && sweep == 0, true, 0 }));
            if (sweep % 3 == 0) {
                one.refine(d_finder);
            }
        });
        // What a stopped track held is for the others to take up in the next sweep.
        const bool calm = sweep % 3 != 0 && change < agreed;
        const bool pruned = (calm || sweep == max_sweeps - 3) && prune();
        if (calm && !pruned) {
            break;
        }
    }
}

//! Stops the tracks that serve no purpose. Returns whether they held any pulses.
bool canceller::prune()
{
    bool held = false;
    for (auto& pair : d_tracks) {
        for (size_t i = 0; i < pair.size(); i++) {
            track& one = pair[i];
            if (!one.idle() && (one.faded() || redundant(one, pair[1 - i], d_shape))) {
                held |= !one.silent();
                one.stop();
            }
        }
    }
    return held;
}

//! Searches the residual for each user in doubt.
void canceller::survey()
{
    float strongest = 0;
    for_each_track([&](track& one) {
        strongest = std::max(strongest, one.silent() ? 0 : one.beliefs().level());
    });
    d_candidates.clear();
    for (const size_t user : d_doubtful) {
        const auto peak = d_search.find(user, d_samples);
        auto& [a, b] = d_tracks[user];
        judge(a, b, peak);
        judge(b, a, peak);
        if (peak.height > dynamic_range * strongest * strongest) {
            d_candidates.push_back({ user, peak });
        }
    }
}

/*!
 * A user whose code is not listed shows in every other code, in many places, and with the
 * same data in each. Cancelling such ghosts helps, but they must not reach the output.
 */
void canceller::judge(track& one, const track& sibling, const search::peak& rest)
{
    if (!one.on_trial()) {
        return;
    }
    bool genuine = one.stands_out(rest, sibling);
    if (genuine && !sibling.idle() && !sibling.silent()) {
        for_each_track([&](const track& other) {
            genuine =
                genuine && (&other == &one || &other == &sibling || !one.mirrors(other));
        });
    }
    one.confirm(genuine);
}

//! A user shows more weakly in every other code, so the strongest peaks go first.
bool canceller::admit()
{
    std::sort(d_candidates.begin(), d_candidates.end(), [](auto& a, auto& b) {
        return std::pair(a.peak.steady, -a.peak.height) <
               std::pair(b.peak.steady, -b.peak.height);
    });
    float highest = 0;
    bool keyed = false;
    for (const auto& found : d_candidates) {
        // What repeats may belong to any user who is not yet well cancelled.
        if (found.peak.steady && keyed) {
            break;
        }
        if (found.peak.height > highest / 8 && admit(found)) {
            highest = std::max(highest, found.peak.height);
            keyed = !found.peak.steady;
        }
    }
    return highest > 0;
}

bool canceller::admit(const candidate& found)
{
    auto& [a, b] = d_tracks[found.user];
    const auto& peak = found.peak;
    const auto explains = [&](const track& known) {
        return peak.steady ? known.confirmed() && known.sending()
                           : coincide(known, peak.position, d_shape.width) &&
                                 peak.height < known.power() / 4;
    };
    if (explains(a) || explains(b)) {
        return false;
    }
    track& weaker = a.idle() || (!b.idle() && a.power() < b.power()) ? a : b;
    if (weaker.power() > peak.height) {
        return false;
    }
    weaker.stop();
    return weaker.start(peak, d_finder);
}

} // namespace gr::dcma::kernels::joint
