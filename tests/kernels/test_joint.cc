// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/matched_filter.h"
#include "modem/pulse_train.h"
#include "rx/joint/deframer.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

constexpr double period = 40.3;
constexpr size_t bits = 1000;

//! An up-chirp and a down-chirp, each sending random bits.
struct two_users {
    const std::vector<samples> pulses{ chirp(10, 2), matched_filter(chirp(10, 2)) };
    samples stream = samples(bits * period + 1000);
    joint::detector detector{ pulses, period, 2 };

    two_users()
    {
        for (size_t user = 0; user < 2; user++) {
            samples own(stream.size());
            pulse_train train(pulses[user], period, 2);
            const auto done = train.generate(
                random_bits(bits, user).data(), bits, own.data(), own.size());
            train.finish(&own[done.samples], own.size() - done.samples);
            std::transform(
                own.begin(), own.end(), stream.begin(), stream.begin(), std::plus());
        }
    }

    //! Appends the first user's pulses.
    void run(size_t chunk, std::vector<uint8_t>& heard)
    {
        const auto collect = [&] {
            for (const auto& bit : detector.decisions(0)) {
                heard.push_back(bit.pulse);
            }
        };
        for (size_t done = 0; done < stream.size(); collect()) {
            done +=
                detector.process(&stream[done], std::min(chunk, stream.size() - done));
        }
        while (detector.finish()) {
            collect();
        }
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(joint_receiver)

BOOST_FIXTURE_TEST_CASE(stream_after_stream_allocates_nothing, two_users)
{
    const auto sent = random_bits(bits, 0);
    std::vector<uint8_t> heard;
    heard.reserve(2 * bits);
    for (const size_t chunk : { 1, 777, 1'000'000 }) {
        heard.clear();
        const size_t before = allocations();
        run(chunk, heard);
        const size_t made = allocations() - before;
        BOOST_TEST(made == 0);
        heard.resize(bits);
        BOOST_TEST(heard == sent);
    }
}

BOOST_AUTO_TEST_CASE(a_frame_keeps_its_place_beyond_32_bits)
{
    const int64_t start = int64_t(1) << 40;
    const auto payload = random_bits(50, 1);
    std::vector<uint8_t> pattern;
    frame::encoder(3, true).encode(payload.data(), payload.size(), pattern);

    joint::deframer deframer(3, 400);
    size_t packets = 0;
    for (size_t n = 0; n < pattern.size(); n++) {
        const bool pulse = pattern[n];
        const int64_t sample = start + 400 * n;
        if (const auto packet =
                deframer.push({ sample, pulse ? 1.0f : -1.0f, 0.01f, 0, pulse, true })) {
            packets++;
            BOOST_TEST(packet->payload == payload);
            BOOST_TEST(packet->sample == uint64_t(start));
        }
    }
    BOOST_TEST(packets == 1);
}

BOOST_AUTO_TEST_SUITE_END()
