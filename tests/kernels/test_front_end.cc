// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

constexpr size_t period = 400, bits = 600, length = period * bits;
constexpr float noise_power = 0.04f; // SNR 20 dB

const samples& pulse()
{
    static const samples taps = chirp(100, 2);
    return taps;
}

front_end make_front_end(bool packets = true)
{
    return front_end({ period, 2, pulse().size(), packets, length });
}

void add_user(samples& air, const std::vector<uint8_t>& marks, size_t start, float gain)
{
    for (size_t bit = 0; bit < marks.size(); bit++) {
        for (size_t i = 0; marks[bit] && i < pulse().size(); i++) {
            air.at(start + bit * period + i) += gain * pulse()[i];
        }
    }
}

void add_noise(samples& air, size_t start, size_t count, float power)
{
    const samples noise = random_samples(count, start);
    for (size_t i = 0; i < count; i++) {
        air[start + i] += noise[i] * std::sqrt(power / 2);
    }
}

//! 40 dB over a user's mean power.
void add_tone(samples& air, size_t start, size_t end, double frequency)
{
    for (size_t i = start; i < end; i++) {
        air[i] += gr_complex(std::polar(5.0, 2 * M_PI * frequency * i));
    }
}

samples clean_air()
{
    samples air(length);
    add_user(air, random_bits(bits, 0), 0, 1);
    add_noise(air, 0, length, noise_power);
    return air;
}

samples dirty_air()
{
    samples air = clean_air();
    add_tone(air, 30'000, 90'000, 0.1003);
    add_tone(air, 61'000, length, -0.2111);
    for (size_t start = 9'000; start < length - 2'000; start += 20'000) {
        add_noise(air, start, 2'000, 8);
    }
    std::for_each(air.begin(), air.end(), [](auto& x) { x += gr_complex(0.5f, -1); });
    return air;
}

void feed(front_end& front, const gr_complex* in, size_t count, samples& out)
{
    while (count > 0) {
        const size_t taken = front.write(in, count);
        in += taken, count -= taken;
        const auto clean = front.read();
        out.insert(out.end(), clean.samples, clean.samples + clean.count);
    }
}

void finish(front_end& front, samples& out)
{
    front.flush();
    const auto clean = front.read();
    out.insert(out.end(), clean.samples, clean.samples + clean.count);
}

samples run(front_end& front, const samples& in)
{
    samples out;
    feed(front, in.data(), in.size(), out);
    finish(front, out);
    return out;
}

samples run(const samples& in, bool packets = true)
{
    auto front = make_front_end(packets);
    return run(front, in);
}

//! The power of what differs from the weighted truth, over the noise's.
double error(const front_end& front, const samples& out, samples truth)
{
    BOOST_REQUIRE(out.size() == truth.size());
    front.weights().apply(0, truth.data(), truth.size());
    double sum = 0;
    for (size_t i = 0; i < out.size(); i++) {
        sum += std::norm(out[i] - truth[i]);
    }
    return sum / out.size() / noise_power;
}

} // namespace

BOOST_AUTO_TEST_SUITE(front)

BOOST_AUTO_TEST_CASE(users_pass_exactly_as_they_came)
{
    samples steps(length), ones(length);
    add_user(steps, random_bits(400, 0), 7'777, 1e-4f);
    add_user(steps, random_bits(200, 1), 41'234, 1);
    add_user(steps, random_bits(150, 2), 70'100, 100);
    add_user(ones, std::vector<uint8_t>(bits, 1), 0, 1e15f); // all lines, one at DC
    for (const bool packets : { false, true }) {
        for (const samples& air : { clean_air(), steps, ones }) {
            BOOST_TEST(distance(run(air, packets), air) == 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_short_stream_is_no_burst)
{
    const samples air = clean_air();
    for (size_t count = 1; count < 100 * period; count += 1 + count / 4) {
        const samples start(air.begin(), air.begin() + count);
        for (const bool packets : { false, true }) {
            BOOST_TEST(distance(run(start, packets), start) == 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_stream_keeps_its_lone_pulses)
{
    samples air(length);
    for (size_t start = 1'000; start < length - period; start += 9'100) {
        add_user(air, { 1 }, start, 100);
    }
    add_noise(air, 0, length, noise_power);
    BOOST_TEST(distance(run(air, false), air) == 0);
}

BOOST_AUTO_TEST_CASE(clean_air_waits_for_one_cell_at_most)
{
    const samples air = clean_air();
    auto front = make_front_end();
    samples out;
    for (size_t done = 0; done < length; done += 100) {
        feed(front, &air[done], 100, out);
        BOOST_REQUIRE(done + 100 - out.size() < 32 || done < front.look_ahead());
    }
}

BOOST_AUTO_TEST_CASE(absurd_values_become_silence)
{
    samples air = clean_air(), expected = air;
    const float nan = std::numeric_limits<float>::quiet_NaN();
    const float infinity = std::numeric_limits<float>::infinity();
    for (size_t i = 0; i < length; i += 1'001) {
        air[i] = i % 2 ? gr_complex(nan, -infinity) : gr_complex(2e16f, -3e38f);
        expected[i] = 0;
    }
    BOOST_TEST(distance(run(air), expected) == 0);
}

BOOST_AUTO_TEST_CASE(scrubbing_alone_keeps_interference_and_holds_nothing)
{
    front_end front({ period, 2, 1, false, 0, true });
    samples air = dirty_air(), out;
    air[5] = std::numeric_limits<float>::infinity();
    feed(front, air.data(), length, out);
    air[5] = 0;
    BOOST_TEST(distance(out, air) == 0);
}

BOOST_AUTO_TEST_CASE(an_offset_goes_from_the_first_sample_on)
{
    for (const float offset : { 0.05f, 1.0f, 1e3f }) {
        samples air = clean_air();
        std::for_each(air.begin(), air.end(), [&](auto& x) { x += offset; });
        BOOST_TEST(distance(run(air), clean_air()) < 0.01f);
    }
}

BOOST_AUTO_TEST_CASE(tones_that_come_and_go_are_excised_and_reported)
{
    samples air = clean_air(), out;
    add_tone(air, 30'000, 90'000, 0.1003);
    add_tone(air, 61'000, 150'000, -0.2111);
    auto front = make_front_end();
    feed(front, air.data(), 80'000, out);
    auto notches = front.notches();
    std::sort(
        notches.begin(), notches.end(), [](auto a, auto b) { return a.low < b.low; });
    BOOST_REQUIRE(notches.size() == 2);
    BOOST_TEST((notches[0].low < -0.2111f && -0.2111f < notches[0].high));
    BOOST_TEST((notches[1].low < 0.1003f && 0.1003f < notches[1].high));
    BOOST_TEST(notches[1].high - notches[1].low < 0.01f);

    feed(front, &air[80'000], length - 80'000, out);
    BOOST_TEST(length - out.size() < 32u); // idle again
    finish(front, out);
    BOOST_TEST(error(front, out, clean_air()) < 0.03);
    BOOST_TEST(front.weights().mean(0, length) > 0.995f);
}

BOOST_AUTO_TEST_CASE(a_burst_is_weighted_by_its_power_and_reported)
{
    for (const bool packets : { false, true }) {
        samples air = clean_air();
        add_noise(air, 100'000, 2'000, 200 * noise_power);
        auto front = make_front_end(packets);
        const samples out = run(front, air);
        BOOST_TEST(front.weights().mean(0, 99'968) == 1);
        BOOST_TEST(front.weights().mean(100'032, 1'936) > 1 / 200.0f);
        BOOST_TEST(front.weights().mean(100'032, 1'936) < 2 / 200.0f);
        BOOST_TEST(front.weights().mean(102'032, length) == 1);
        BOOST_TEST(error(front, out, air) == 0);
    }
}

BOOST_AUTO_TEST_CASE(long_or_frequent_bursts_are_not_taken_for_a_user)
{
    for (const auto& [on, every] : { std::pair(13, 50), { 35, 200 }, { 1, 8 } }) {
        samples air = clean_air();
        for (size_t bit = 100; bit + on < bits; bit += every) {
            add_noise(air, bit * period, on * period, 200 * noise_power);
        }
        BOOST_TEST(distance(run(air), clean_air()) < 1);
    }
}

BOOST_AUTO_TEST_CASE(a_spike_is_blanked_wherever_it_falls_in_a_cell)
{
    samples air = clean_air();
    for (size_t spike = 0; spike < 32; spike++) {
        air[30'000 + spike * (200 * 32 + 1)] = 1e15f;
    }
    for (const bool packets : { false, true }) {
        BOOST_TEST(distance(run(air, packets), clean_air()) < 1);
    }
}

BOOST_AUTO_TEST_CASE(everything_at_once_whatever_the_cuts)
{
    const samples air = dirty_air();
    auto front = make_front_end();
    const samples whole = run(front, air);
    BOOST_TEST(error(front, whole, clean_air()) < 0.05);
    BOOST_TEST(front.weights().mean(0, length) > 0.88f);

    std::mt19937 engine(0);
    for (const size_t longest : { 1, 100, 20'000 }) {
        samples out;
        out.reserve(length);
        const size_t before = allocations();
        front.reset();
        for (size_t done = 0, count; done < length; done += count) {
            count = std::min<size_t>(1 + engine() % longest, length - done);
            feed(front, &air[done], count, out);
            if (done + count - out.size() > front.look_ahead()) {
                BOOST_FAIL("more is held than look_ahead()");
            }
        }
        finish(front, out);
        const size_t allocated = allocations() - before;
        BOOST_TEST(allocated == 0u);
        BOOST_TEST(distance(out, whole) == 0);
    }
}

BOOST_AUTO_TEST_CASE(the_cuts_and_the_look_ahead_hold_at_the_limits_of_a_link)
{
    samples air = dirty_air();
    air[70'000] = 1e15f;
    std::fill_n(&air[150'000], 30'000, 0);
    const front_end::settings links[] = {
        { 2.5, 1.25, 30 },       { 4, 2, 9'000, true }, { 40.3, 2, 90, true },
        { 200, 100, 900, true }, { 3'001.7, 7.3, 50 },  { 50'000, 2, 25'000, true },
    };
    for (const auto& link : links) {
        front_end front(link);
        const samples whole = run(front, air);
        front.reset();
        samples out;
        size_t most_held = 0;
        for (size_t done = 0; done < length; done += 75) {
            feed(front, &air[done], 75, out);
            most_held = std::max(most_held, done + 75 - out.size());
        }
        finish(front, out);
        BOOST_TEST(most_held <= front.look_ahead());
        BOOST_TEST(out.size() == length);
        BOOST_TEST(distance(out, whole) == 0);
    }
}

BOOST_AUTO_TEST_CASE(a_stream_goes_on_after_a_flush)
{
    auto front = make_front_end();
    const samples air = dirty_air();
    samples out;
    for (size_t done = 0; done < length; done += length / 3) {
        feed(front, &air[done], length / 3, out);
        finish(front, out);
        BOOST_TEST(out.size() == done + length / 3);
    }
    BOOST_TEST(error(front, out, clean_air()) < 0.1);
}

BOOST_AUTO_TEST_CASE(a_flush_inside_a_short_pulse_does_not_blank_it)
{
    samples air(100 * period + 129); // the last cell is the last pulse alone
    for (size_t i = 128; i < air.size(); i += period) {
        air[i] = 1;
    }
    BOOST_TEST(distance(run(air), air) == 0);
}

BOOST_AUTO_TEST_CASE(a_copy_goes_on_as_the_original_does)
{
    auto front = make_front_end(), copy = front;
    const samples air = dirty_air();
    samples out;
    feed(front, air.data(), 70'000, out);
    const size_t before = allocations();
    copy = front;
    const size_t allocated = allocations() - before;
    BOOST_TEST(allocated == 0u);
    const samples rest(air.begin() + 70'000, air.end());
    BOOST_TEST(distance(run(copy, rest), run(front, rest)) == 0);
}

BOOST_AUTO_TEST_CASE(antennas_stay_in_step_with_a_slow_reader)
{
    const samples airs[] = { clean_air(), dirty_air() };
    front_end fronts[] = { make_front_end(), make_front_end() };
    samples outs[2];
    for (size_t done = 0; done < length;) {
        const size_t taken = fronts[0].write(&airs[0][done], length - done);
        BOOST_REQUIRE(fronts[1].write(&airs[1][done], length - done) == taken);
        done += taken;
        const size_t count =
            std::min({ fronts[0].ready(), fronts[1].ready(), size_t(999) });
        BOOST_REQUIRE(taken + count > 0);
        for (const int antenna : { 0, 1 }) {
            const auto* clean = fronts[antenna].read(count).samples;
            outs[antenna].insert(outs[antenna].end(), clean, clean + count);
        }
    }
    for (const int antenna : { 0, 1 }) {
        finish(fronts[antenna], outs[antenna]);
        BOOST_TEST(distance(outs[antenna], run(airs[antenna])) == 0);
    }
}

BOOST_AUTO_TEST_CASE(weights_are_averaged_over_a_range_until_forgotten)
{
    weight_history weights(2);
    weights.add(10, 10, 0);
    weights.add(30, 10, 0.5f);
    BOOST_TEST(weights.mean(15, 20) == 0.625f);
    BOOST_TEST(weights.mean(20, 10) == 1);
    weights.add(40, 1, 0);
    BOOST_TEST(weights.mean(15, 20) == 0.875f);
}

BOOST_AUTO_TEST_SUITE_END()
