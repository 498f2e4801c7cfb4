// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse_train.h"
#include "rx/stream/pulse_receiver.h"
#include "sim/gaussian_noise.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <limits>
#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

using bit_vector = std::vector<uint8_t>;

samples send(pulse_train train, const bit_vector& bits, size_t chunk)
{
    samples all, piece(chunk);
    const auto keep = [&](size_t count) {
        all.insert(all.end(), piece.begin(), piece.begin() + count);
        return count > 0;
    };
    for (size_t taken = 0; taken < bits.size();) {
        const auto done = train.generate(
            &bits[taken], std::min(chunk, bits.size() - taken), piece.data(), chunk);
        taken += done.bits;
        keep(done.samples);
    }
    while (keep(train.finish(piece.data(), chunk))) {
    }
    return all;
}

bit_vector receive(pulse_receiver& receiver, const samples& signal, size_t chunk)
{
    std::vector<bit_decision> decisions;
    decisions.reserve(signal.size() + 100);
    for (size_t done = 0; done < signal.size(); done += chunk) {
        // Its own buffer, so that AddressSanitizer sees any read outside the piece.
        const samples piece(&signal[done],
                            signal.data() + std::min(done + chunk, signal.size()));
        const size_t before = allocations();
        receiver.process(piece.data(), piece.size(), decisions);
        if (allocations() != before) {
            BOOST_FAIL("the receiver allocates");
        }
    }
    receiver.finish(decisions);
    bit_vector bits;
    for (const auto& decision : decisions) {
        bits.push_back(decision.mark);
    }
    return bits;
}

} // namespace

BOOST_AUTO_TEST_SUITE(pulses)

BOOST_AUTO_TEST_CASE(any_link_and_any_cuts_carry_the_bits)
{
    std::mt19937 engine(0);
    std::uniform_real_distribution<> uniform;
    for (unsigned trial = 0; trial < 40; trial++) {
        const double dsbp = std::pow(60, uniform(engine));
        const double oversampling = 1.25 + 2 * uniform(engine);
        const double period = dsbp * oversampling * (2 + uniform(engine));
        const size_t chunk = std::pow(5000, uniform(engine));
        const samples pulse = chirp(dsbp, oversampling);
        const bit_vector bits = random_bits(300, trial);
        BOOST_TEST_CONTEXT("trial " << trial)
        {
            const pulse_train train(pulse, period, oversampling);
            samples signal = send(train, bits, chunk);
            BOOST_TEST(distance(signal, send(train, bits, 1 << 20)) < 1e-6);

            gaussian_noise(trial, 0).add(
                signal.data(), signal.size(), 2e-3 * oversampling);
            pulse_receiver receiver(pulse, { period, oversampling, trial % 2 == 0 });
            BOOST_TEST(receive(receiver, signal, chunk) == bits);
            BOOST_TEST(receive(receiver, signal, 1 << 20) == bits); // as a second stream
        }
    }
}

BOOST_AUTO_TEST_CASE(the_train_does_not_allocate)
{
    pulse_train train(chirp(4, 2), 16.3, 2);
    const bit_vector ones(100, 1);
    samples out(37);
    const size_t before = allocations();
    for (int call = 0; call < 1000; call++) {
        train.generate(ones.data(), ones.size(), out.data(), out.size());
    }
    BOOST_TEST(allocations() - before == 0);
}

BOOST_AUTO_TEST_CASE(hostile_samples_keep_the_bit_rate_and_do_not_deafen)
{
    constexpr float infinity = std::numeric_limits<float>::infinity();
    const float levels[] = { 0,    1e-44f, 1e-22f, 1e-19f,   1,  1e9,
                             1e17, 1e19,   3e38,   infinity, NAN };
    std::mt19937 engine(0);
    for (unsigned trial = 0; trial < 60; trial++) {
        const double period = trial % 3 ? 40.5 : 4, dsbp = period / 4.05;
        const samples pulse = chirp(dsbp, 2);
        const pulse_train train(pulse, period, 2);
        samples signal;
        for (unsigned part = 0; part < 12; part++) {
            const size_t bits = 1 + engine() % 200;
            const float level = levels[engine() % std::size(levels)];
            const bool pulses = engine() % 2;
            for (const auto sample : pulses ? send(train, random_bits(bits, part), 999)
                                            : random_samples(bits * period, part)) {
                signal.push_back(level * sample);
            }
        }
        const bit_vector last = random_bits(1500, trial);
        const samples clean = send(train, last, 999);
        signal.insert(signal.end(), clean.begin(), clean.end());

        pulse_receiver receiver(pulse, { period, 2, trial % 2 == 0 });
        const bit_vector bits = receive(receiver, signal, 1 + engine() % 3000);
        BOOST_TEST_CONTEXT("trial " << trial)
        {
            BOOST_TEST(std::abs(bits.size() - signal.size() / period) < 60);
            BOOST_TEST(std::equal(last.end() - 200, last.end(), bits.end() - 200));
        }
    }
}

BOOST_AUTO_TEST_CASE(time_stays_exact_far_past_32_bits)
{
    sample_time time{ int64_t(1) << 55 };
    const sample_time start = time;
    for (int bit = 0; bit < 3'000'000; bit++) {
        time += 400 + 1.0 / 3;
    }
    BOOST_TEST(std::abs(time - start - 1'201'000'000) < 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
