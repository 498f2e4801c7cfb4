// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame.h"
#include "modem/pulse_train.h"
#include "rx/joint/packet_station.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

constexpr double symbol_period = 160.3;

//! A pulse whose phase is random across the band, as a code's nearly is.
samples noise_like_pulse(unsigned seed)
{
    constexpr int tones = 40, length = 2 * tones + 1;
    std::mt19937 random(seed);
    samples pulse(length);
    for (int tone = -tones / 2; tone < tones / 2; tone++) {
        const double phase = random() * 1e-3;
        for (int i = 0; i < length; i++) {
            const double taper = std::min(std::min(i, length - 1 - i) / 8.0, 1.0);
            pulse[i] += std::polar(taper * 0.035, M_PI * tone * i / tones + phase);
        }
    }
    return pulse;
}

//! Users with their own timing, clock, carrier and echo, in noise, at two antennas.
struct noisy_crowd {
    static constexpr size_t users = 16, antennas = 2;
    joint::pulse_list pulses;
    std::vector<int> codes;
    std::vector<std::vector<uint8_t>> payloads, patterns;
    std::array<samples, antennas> streams;
    std::mt19937 random{ 0 };

    noisy_crowd()
    {
        streams.fill(samples((frame::pulses(4, true) + 2) * symbol_period));
        for (size_t user = 0; user < users; user++) {
            pulses.push_back(noise_like_pulse(user));
            codes.push_back(user + 1);
            payloads.push_back(random_bits(4, user));
            frame::encoder(codes[user], true)
                .encode(payloads[user].data(), 4, patterns.emplace_back());
            add_user(user);
        }
        std::normal_distribution<float> noise(0, 0.1f);
        for (auto& stream : streams) {
            for (auto& sample : stream) {
                sample += gr_complex(noise(random), noise(random));
            }
        }
    }

    void add_user(size_t user)
    {
        std::uniform_real_distribution<double> spread(-1, 1);
        samples own(streams[0].size());
        pulse_train train(pulses[user], symbol_period * (1 + 5e-5 * spread(random)), 2);
        train.generate(
            patterns[user].data(), patterns[user].size(), own.data(), own.size());
        const double carrier = 0.005 * spread(random);
        for (auto& stream : streams) {
            for (const size_t delay : { 2 * user, 2 * user + 1 + user % 7 }) {
                const double phase = M_PI * spread(random);
                for (size_t i = delay; i < stream.size(); i++) {
                    stream[i] +=
                        own[i - delay] * std::polar<float>(0.7, phase + carrier * i);
                }
            }
        }
    }

    std::array<const gr_complex*, antennas> from(size_t first) const
    {
        return { &streams[0][first], &streams[1][first] };
    }

    //! Appends the soft value of each user's symbols.
    void
    run(joint::detector& detector, size_t chunk, std::vector<std::vector<float>>& heard)
    {
        const auto collect = [&] {
            for (size_t user = 0; user < users; user++) {
                for (const auto& symbol : detector.decisions(user)) {
                    heard[user].push_back(symbol.soft);
                }
            }
        };
        const size_t size = streams[0].size();
        for (size_t done = 0; done < size; collect()) {
            done += detector.process(from(done).data(), std::min(chunk, size - done));
        }
        while (detector.finish()) {
            collect();
        }
    }

    std::vector<std::vector<float>> hear(size_t threads)
    {
        joint::detector detector(pulses, { symbol_period, 2, antennas, threads });
        std::vector<std::vector<float>> heard(users);
        run(detector, 5000, heard);
        return heard;
    }
};

} // namespace

BOOST_AUTO_TEST_SUITE(joint_receiver)

BOOST_FIXTURE_TEST_CASE(stream_after_stream_allocates_nothing, noisy_crowd)
{
    const auto first = hear(1);
    for (size_t user = 0; user < users; user++) {
        std::vector<uint8_t> marks;
        for (size_t n = 0; n < patterns[user].size(); n++) {
            marks.push_back(first[user].at(n) > 0);
        }
        BOOST_TEST(marks == patterns[user]);
    }
    joint::detector detector(pulses, { symbol_period, 2, antennas });
    auto heard = first;
    for (const size_t chunk : { 1, 777, 1'000'000 }) {
        std::for_each(heard.begin(), heard.end(), [](auto& row) { row.clear(); });
        const size_t before = allocations();
        run(detector, chunk, heard);
        const size_t made = allocations() - before;
        BOOST_TEST(made == 0);
        BOOST_TEST((heard == first));
    }
}

BOOST_FIXTURE_TEST_CASE(a_look_ahead_delivers_each_packet_once, noisy_crowd)
{
    std::vector<int> deliveries(users);
    const auto count = [&](const packet& found) {
        deliveries[found.code - 1] += found.payload == payloads[found.code - 1] ? 1 : 100;
    };
    joint::packet_station station(
        pulses, codes, { symbol_period, 2, antennas }, { count, {} });
    const std::vector<int> once(users, 1);
    const size_t size = streams[0].size(), before = allocations();
    station.process(from(0).data(), size / 2);
    station.look_ahead();
    station.process(from(size / 2).data(), size - size / 2);
    const int early = std::count(deliveries.begin(), deliveries.end(), 1);
    station.look_ahead();
    const bool looked_ahead = deliveries == once;
    station.finish();
    const size_t made = allocations() - before;
    BOOST_TEST(early == 0);
    BOOST_TEST(looked_ahead);
    BOOST_TEST(deliveries == once);
    BOOST_TEST(made == 0);
}

BOOST_AUTO_TEST_CASE(a_frame_keeps_its_place_beyond_32_bits)
{
    const int64_t start = int64_t(1) << 40;
    const auto payload = random_bits(50, 0);
    std::vector<uint8_t> pattern;
    frame::encoder(3, true).encode(payload.data(), payload.size(), pattern);

    joint::deframer deframer(3, 400);
    frame::decoder decoder(5);
    size_t packets = 0;
    for (size_t n = 0; n < pattern.size(); n++) {
        joint::decision symbol{};
        symbol.sample = start + 400 * n;
        symbol.mark = pattern[n];
        symbol.soft = symbol.mark ? 1 : -1;
        if (deframer.push(symbol, decoder) == frame::decoder::status::complete) {
            packets++;
            BOOST_TEST(decoder.payload() == payload);
            BOOST_TEST(deframer.info().sample == start);
        }
    }
    BOOST_TEST(packets == 1);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(threads)

BOOST_FIXTURE_TEST_CASE(the_joint_receiver_decides_alike_on_any_number, noisy_crowd)
{
    const auto alone = hear(1);
    BOOST_TEST(alone[0].size() >= patterns[0].size());
    BOOST_TEST((hear(2) == alone));
    BOOST_TEST((hear(5) == alone));
}

BOOST_AUTO_TEST_SUITE_END()
