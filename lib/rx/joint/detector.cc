// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/detector.h"

#include "core/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr double max_megabytes = 1024;
constexpr size_t handover_bits = 16;

//! The layout for some pulses, unless they are too many or too long.
layout checked_layout(const std::vector<std::vector<gr_complex>>& pulses,
                      double samples_per_bit,
                      double oversampling)
{
    check_range("number of codes", pulses.size(), 1, max_users);
    size_t longest = 0, taps = 0;
    for (const auto& pulse : pulses) {
        longest = std::max(longest, check_taps(pulse).size());
        taps += pulse.size();
    }
    const layout shape(samples_per_bit, check_oversampling(oversampling), longest);
    // The window twice and the search's sums; then each pulse's shifts and its filter.
    const double samples = 2.25 * shape.size() + taps * (128 / oversampling + 96);
    check_range("memory in MB (lower the number of codes, the DSBP or the sample rate)",
                std::round(samples * sizeof(gr_complex) / 1e6),
                0,
                max_megabytes);
    return shape;
}

} // namespace

detector::detector(const std::vector<std::vector<gr_complex>>& pulses,
                   double samples_per_bit,
                   double oversampling)
    : d_shape(checked_layout(pulses, samples_per_bit, oversampling)),
      d_samples(d_shape),
      d_canceller(pulses, d_shape, d_samples),
      d_lanes(pulses.size())
{
    for (size_t user = 0; user < users(); user++) {
        auto& lane = d_lanes[user];
        lane.lead = (pulses[user].size() - 1) / 2.0;
        lane.overhang = std::min<double>(pulses[user].size(), samples_per_bit) / 2;
        lane.out.reserve(2 * hop_bits + 2);
    }
    reset();
}

void detector::reset()
{
    d_samples.reset();
    d_canceller.reset();
    for (auto& lane : d_lanes) {
        lane.next = d_shape.middle() + lane.lead - lane.overhang + d_shape.period / 2;
        lane.track = 0;
    }
}

size_t detector::process(const gr_complex* in, size_t count)
{
    for (auto& lane : d_lanes) {
        lane.out.clear();
    }
    count = d_samples.fill(in, count);
    if (d_samples.full()) {
        advance(false);
    }
    return count;
}

bool detector::finish()
{
    for (auto& lane : d_lanes) {
        lane.out.clear();
    }
    const bool more = d_samples.end() > 0 &&
                      d_samples.end() > d_samples.begin() + int64_t(d_shape.margin);
    if (more) {
        advance(true);
    } else {
        reset();
    }
    return more;
}

void detector::advance(bool ended)
{
    d_canceller.solve();
    const double end = ended ? d_samples.end() - d_samples.begin() : INFINITY;
    for (size_t user = 0; user < users(); user++) {
        auto& lane = d_lanes[user];
        read(user, end + lane.overhang - lane.lead - 1);
        lane.next -= d_shape.hop;
    }
    d_samples.slide();
}

//! Reads a user's bits from the older half, up to the position last.
void detector::read(size_t user, double last)
{
    auto& lane = d_lanes[user];
    const auto& [a, b] = d_canceller.tracks(user);
    const bool audible[] = { !a.silent(), !b.silent() };
    while (lane.next <
           d_shape.middle() + (last < d_shape.middle() ? d_shape.period : 0)) {
        decision bit{};
        if (const track* source = choose(user)) {
            const size_t n = source->nearest(lane.next);
            const auto& beliefs = source->beliefs();
            lane.next = source->where().position(n);
            bit.soft = beliefs[n].soft;
            bit.noise = beliefs.variance(n) / (2 * beliefs.level() * beliefs.level());
            bit.carrier_offset = source->where().spin / (2 * M_PI);
            bit.pulse = beliefs.present(n);
            bit.locked = audible[lane.track];
        }
        if (lane.next <= last) {
            bit.sample = d_samples.begin() + std::llround(lane.next - lane.lead);
            lane.out.push_back(bit);
        }
        lane.next += d_shape.period;
    }
}

//! The track for a user's next bit: a new one takes over with its first pulse.
const track* detector::choose(size_t user)
{
    auto& lane = d_lanes[user];
    const track& current = d_canceller.tracks(user)[lane.track];
    const track& other = d_canceller.tracks(user)[1 - lane.track];
    if (other.confirmed()) {
        const size_t n = other.nearest(lane.next);
        const bool stronger =
            other.beliefs().present(n) &&
            other.power(n, handover_bits) >
                2 * current.power(current.nearest(lane.next), handover_bits);
        if (stronger || !current.confirmed()) {
            lane.track = 1 - lane.track;
            return &other;
        }
    }
    return current.confirmed() ? &current : nullptr;
}

} // namespace gr::dcma::kernels::joint
