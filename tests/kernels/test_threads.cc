// SPDX-License-Identifier: GPL-3.0-or-later
// Setters and getters, hammered while their blocks stream. Meant for ThreadSanitizer.

#include "support.h"

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dcma/los_channel.h>
#include <gnuradio/dcma/phaser.h>
#include <gnuradio/dcma/receiver.h>
#include <gnuradio/dcma/transmitter.h>
#include <gnuradio/sync_block.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <array>
#include <atomic>
#include <cstring>
#include <functional>
#include <thread>

using namespace gr;
using namespace gr::dcma::testing;

namespace {

constexpr size_t hammer_count = 5;
using call_counts = std::array<std::atomic<size_t>, hammer_count>;

//! Passes a few bits, and no more until every hammer has struck again.
class pacer : public sync_block
{
public:
    static constexpr int stride = 200;

    explicit pacer(const call_counts& calls)
        : sync_block("pacer", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          d_calls(calls)
    {
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        for (const auto& calls : d_calls) {
            for (const size_t before = calls; calls == before;) {
                std::this_thread::yield();
            }
        }
        count = std::min(count, stride);
        std::memcpy(out[0], in[0], count);
        return count;
    }

private:
    const call_counts& d_calls;
};

} // namespace

BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(no_setter_disturbs_the_stream)
{
    const samples pulse = chirp(10, 2);
    const auto bits = random_bits(20'000, 0);
    const auto source = blocks::vector_source_b::make(bits);
    const auto sender = dcma::transmitter::make(pulse, 40, 2);
    const auto filter = dcma::phaser::make({ 1 });
    const auto air =
        dcma::los_channel::make({ { 1 } }, { { 0.3 } }, { 0 }, { 1e-5 }, 2, { 0 });
    const auto receiver = dcma::receiver::make(pulse, 40, 2);
    const auto sink = blocks::vector_sink_b::make();

    call_counts calls{};
    const auto top = make_top_block("hammered");
    const std::vector<basic_block_sptr> chain{
        source, gnuradio::make_block_sptr<pacer>(calls), sender, filter, air, receiver,
        sink
    };
    for (size_t i = 1; i < chain.size(); i++) {
        top->connect(chain[i - 1], 0, chain[i], 0);
    }

    // Every setting is one under which the bits get through. A hammer returns whether
    // what it read back was right.
    const std::function<bool(bool)> hammers[hammer_count] = {
        [&](bool odd) {
            samples taps(odd ? 1 : 200);
            taps[0] = 1;
            filter->set_taps(taps, 0);
            return filter->taps() == taps;
        },
        [&](bool odd) {
            air->set_gains({ { odd ? 1.0f : 1.05f } });
            return true;
        },
        [&](bool odd) {
            air->set_noise_powers({ odd ? 0 : 1e-3f });
            return true;
        },
        [&](bool odd) {
            receiver->set_threshold(odd ? std::optional(0.5f) : std::nullopt);
            return !odd || receiver->threshold() == 0.5f;
        },
        [&](bool) {
            return filter->taps()[0] == 1.0f && filter->delay() == 0 &&
                   (!receiver->locked() || receiver->threshold() > 0);
        },
    };
    std::atomic<bool> streaming = true;
    std::atomic<size_t> wrong_readings = 0;
    std::vector<std::thread> threads;
    for (size_t i = 0; i < hammer_count; i++) {
        threads.emplace_back([&, i] {
            for (; streaming; calls[i]++) {
                wrong_readings += !hammers[i](calls[i] % 2);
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
    BOOST_TEST(wrong_readings == 0u);
}

BOOST_AUTO_TEST_SUITE_END()
