// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/burst_train.h"
#include "rx/burst/burst_receiver.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

constexpr double period = 40.3;

struct modem {
    const samples pulse = chirp(10, 2);
    burst_train transmitter{ pulse, period, 2, 1, true };
    size_t packets = 0;
    uint64_t last_start = 0;
    burst_receiver receiver{ pulse,
                             { period, 2, 1, 20, 0.05 },
                             { [this](const packet& packet) {
                                  packets++;
                                  last_start = packet.sample;
                              },
                               [] {} } };

    void hear(const gr_complex* in, size_t count) { receiver.process(&in, count); }
};

} // namespace

BOOST_AUTO_TEST_SUITE(bursts)

BOOST_FIXTURE_TEST_CASE(streaming_allocates_nothing, modem)
{
    std::mt19937 engine(0);
    const auto payload = random_bits(frame::max_payload, 1);
    const auto noise = random_samples(100'000, 2);
    samples piece(5000);
    uint64_t written = 0, start = 0;

    const size_t before = allocations();
    for (const size_t length : { 0, 1500, 7, 200 }) {
        hear(noise.data(), noise.size());
        start = written += noise.size();
        for (transmitter.load(payload.data(), length); !transmitter.idle();) {
            const size_t count = transmitter.generate(piece.data(), 1 + engine() % 5000);
            hear(piece.data(), count);
            written += count;
        }
    }
    receiver.finish();
    const size_t allocated = allocations() - before;

    BOOST_CHECK_EQUAL(allocated, 0);
    BOOST_CHECK_EQUAL(packets, 4);
    BOOST_CHECK_LE(std::abs(int64_t(last_start - start)), 1);
}

BOOST_AUTO_TEST_CASE(history_views_are_contiguous_across_the_seam)
{
    const auto stream = random_samples(1000, 3);
    sample_history history(50, 20);
    BOOST_CHECK_EQUAL(
        distance({ history.view(-20), history.view(-20) + 20 }, samples(20)), 0);
    history.write(stream.data(), 50);
    for (size_t count = 1; history.end() + count < stream.size(); count++) {
        history.write(&stream[history.end()], count);
        for (int64_t start = history.end() - 50; start <= history.end() - 20; start++) {
            BOOST_REQUIRE(
                std::equal(&stream[start], &stream[start + 20], history.view(start)));
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
