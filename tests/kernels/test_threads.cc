// SPDX-License-Identifier: GPL-3.0-or-later
// Setters and getters, hammered while their blocks stream. Meant for ThreadSanitizer.

#include "support.h"

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dcma/los_channel.h>
#include <gnuradio/dcma/phaser.h>
#include <gnuradio/dcma/receiver.h>
#include <gnuradio/dcma/transmitter.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <atomic>
#include <functional>
#include <thread>

using namespace gr;
using namespace gr::dcma::testing;

BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(no_setter_disturbs_the_stream)
{
    const samples pulse = chirp(10, 2);
    const auto bits = random_bits(20'000, 1);
    const auto source = blocks::vector_source_b::make(bits);
    const auto sender = dcma::transmitter::make(pulse, 40, 2);
    const auto filter = dcma::phaser::make({ 1 });
    const auto air =
        dcma::los_channel::make({ { 1 } }, { { 0.3 } }, { 0 }, { 1e-5 }, 2, { 0 });
    const auto receiver = dcma::receiver::make(pulse, 40, 2);
    const auto sink = blocks::vector_sink_b::make();

    const auto top = make_top_block("hammered");
    const std::vector<basic_block_sptr> chain{
        source, sender, filter, air, receiver, sink
    };
    for (size_t i = 1; i < chain.size(); i++) {
        top->connect(chain[i - 1], 0, chain[i], 0);
    }

    // Every setting is one under which the bits get through.
    std::atomic<size_t> sane_readings = 0;
    const std::function<void(bool)> hammers[] = {
        [&](bool odd) {
            samples taps(odd ? 1 : 200);
            taps[0] = 1;
            filter->set_taps(taps, 0);
        },
        [&](bool odd) { air->set_gains({ { odd ? 1.0f : 1.05f } }); },
        [&](bool odd) { air->set_noise_powers({ odd ? 0 : 1e-3f }); },
        [&](bool odd) {
            receiver->set_threshold(odd ? std::optional(0.5f) : std::nullopt);
        },
        [&](bool) {
            sane_readings += filter->taps()[0] == 1.0f && filter->delay() == 0 &&
                             (!receiver->locked() || receiver->threshold() > 0);
        },
    };
    std::atomic<bool> streaming = true;
    std::vector<std::thread> threads;
    for (const auto& hammer : hammers) {
        threads.emplace_back([&] {
            for (size_t call = 0; streaming || call == 0; call++) {
                hammer(call % 2);
                std::this_thread::yield();
            }
        });
    }
    top->run(1000);
    streaming = false;
    for (auto& thread : threads) {
        thread.join();
    }
    BOOST_TEST(sink->data() == bits);
    BOOST_TEST(sane_readings > 0u);
}

BOOST_AUTO_TEST_SUITE_END()
