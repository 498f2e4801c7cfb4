// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame_decoder.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <bitset>
#include <limits>
#include <random>

using namespace gr::dcma::kernels::frame;
using gr::dcma::testing::allocations;
using status = decoder::status;
using bytes = std::vector<uint8_t>;

namespace {

constexpr int code = -7;

bytes random_bytes(size_t count, std::mt19937& engine)
{
    bytes values(count);
    std::generate(values.begin(), values.end(), std::ref(engine));
    return values;
}

//! What follows the preamble.
std::vector<float> soft_values(const bytes& payload, bool fec, int sender = code)
{
    bytes pattern;
    encoder(sender, fec).encode(payload.data(), payload.size(), pattern);
    BOOST_REQUIRE_EQUAL(pattern.size(), pulses(payload.size(), fec));
    std::vector<float> soft;
    for (size_t i = preamble_pulses; i < pattern.size(); i++) {
        soft.push_back(pattern[i] ? 1 : -1);
    }
    return soft;
}

//! A header with a sound check, whatever its fields say.
std::vector<float> forged_header(bytes header)
{
    const uint16_t check = header_check(code, header.data());
    header.insert(header.end(), { uint8_t(check >> 8), uint8_t(check), 0 });
    const auto whitening = sequence(code, preamble_pulses + header_pulses);
    std::vector<float> soft;
    for (unsigned bit = 0, state = 0; soft.size() < header_pulses; bit++) {
        state = state << 1 | ((header[bit / 8] >> (7 - bit % 8)) & 1);
        for (const int polynomial : polynomials) {
            const bool parity = std::bitset<8>(state & polynomial).count() % 2;
            soft.push_back(parity != whitening[preamble_pulses + soft.size()] ? 1 : -1);
        }
    }
    return soft;
}

status feed(decoder& reader, const std::vector<float>& soft)
{
    for (const float value : soft) {
        if (const status state = reader.push(value); state != status::reading) {
            return state;
        }
    }
    return status::reading;
}

} // namespace

BOOST_AUTO_TEST_SUITE(frame_format)

static_assert(!std::is_copy_constructible_v<decoder> &&
              !std::is_copy_assignable_v<decoder>);

BOOST_AUTO_TEST_CASE(one_decoder_reads_frame_after_frame)
{
    std::mt19937 engine(0);
    decoder reader(code);
    for (const size_t length : { 0, 2304, 1, 255, 256, 1500, 2303 }) {
        for (const bool fec : { true, false }) {
            const auto payload = random_bytes(length, engine);
            BOOST_CHECK(feed(reader, soft_values(payload, fec)) == status::complete);
            BOOST_CHECK(reader.payload() == payload);
        }
    }
    BOOST_CHECK_THROW(soft_values(bytes(2305), true), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(another_codes_frame_fails_at_the_header)
{
    decoder reader(code);
    for (int other = -100; other <= 100; other++) {
        const status state = feed(reader, soft_values({}, true, other));
        BOOST_CHECK(state == (other == code ? status::complete : status::bad_header));
    }
}

BOOST_AUTO_TEST_CASE(soft_decisions_decode_what_hard_ones_cannot)
{
    std::mt19937 engine(0);
    std::normal_distribution<float> noise(0, 0.63f); // Eb/N0 of 4 dB
    decoder reader(code);
    int soft_wins = 0, hard_wins = 0;
    for (int trial = 0; trial < 100; trial++) {
        auto soft = soft_values(random_bytes(200, engine), true), hard = soft;
        for (size_t i = 0; i < soft.size(); i++) {
            soft[i] += noise(engine);
            hard[i] = std::copysign(1.0f, soft[i]);
        }
        soft_wins += feed(reader, soft) == status::complete;
        hard_wins += feed(reader, hard) == status::complete;
    }
    BOOST_CHECK_GE(soft_wins, 97);
    BOOST_CHECK_LT(hard_wins, 50);
}

BOOST_AUTO_TEST_CASE(forged_headers_are_judged_without_allocating)
{
    std::mt19937 engine(0);
    decoder reader(code);
    const std::vector<float> body(max_pulses, 1);
    for (int trial = 0; trial < 3000; trial++) {
        const uint8_t claimed = engine() % 3,
                      flags = engine() % 2 ? engine() % 2 : engine();
        const size_t length =
            engine() % 2 ? max_payload - 10 + engine() % 20 : engine() % 65536;
        const auto header =
            forged_header({ claimed, flags, uint8_t(length >> 8), uint8_t(length) });
        const bool known = claimed == version && flags <= 1 && length <= max_payload;

        const size_t before = allocations();
        const status state = feed(reader, header);
        const status end = state == status::reading ? feed(reader, body) : state;
        const size_t allocated = allocations() - before;
        BOOST_REQUIRE(end == (known ? status::bad_payload : status::unsupported));
        BOOST_REQUIRE_EQUAL(allocated, 0);
    }
}

BOOST_AUTO_TEST_CASE(a_mangled_frame_is_never_delivered_wrong)
{
    using limits = std::numeric_limits<float>;
    const float junk[] = {
        1, -1, 0, limits::quiet_NaN(), limits::infinity(), limits::lowest(), limits::min()
    };
    std::mt19937 engine(0);
    decoder reader(code);
    int delivered = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const auto payload = random_bytes(engine() % 40, engine);
        auto soft = soft_values(payload, engine() % 2);
        for (size_t hits = engine() % (1 << engine() % 10); hits > 0; hits--) {
            soft[engine() % soft.size()] = junk[engine() % std::size(junk)];
        }
        reader.reset();
        if (feed(reader, soft) == status::complete) {
            BOOST_REQUIRE(reader.payload() == payload);
            delivered++;
        }
    }
    BOOST_CHECK(delivered > 500 && delivered < 1500);
}

BOOST_AUTO_TEST_SUITE_END()
