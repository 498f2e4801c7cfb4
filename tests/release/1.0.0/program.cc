// SPDX-License-Identifier: GPL-3.0-or-later
// A user's program that calls all that the headers of 1.0.0 declare, with and without the
// default arguments.
#include <gnuradio/blocks/message_debug.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/dcma/dook_decoder.h>
#include <gnuradio/dcma/dook_encoder.h>
#include <gnuradio/dcma/joint_receiver.h>
#include <gnuradio/dcma/los_channel.h>
#include <gnuradio/dcma/packet_receiver.h>
#include <gnuradio/dcma/packet_transmitter.h>
#include <gnuradio/dcma/phaser.h>
#include <gnuradio/dcma/pulse_generator.h>
#include <gnuradio/dcma/receiver.h>
#include <gnuradio/dcma/threshold_detector.h>
#include <gnuradio/dcma/transmitter.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <iostream>
#include <random>

#define CHECK(condition)                                                                 \
    if (!(condition)) {                                                                  \
        std::cerr << __LINE__ << ": not " << #condition << '\n';                         \
        std::exit(1);                                                                    \
    }

namespace {

using namespace gr::dcma;
using bytes = std::vector<uint8_t>;
using samples = std::vector<gr_complex>;
using chain = std::vector<gr::basic_block_sptr>;

constexpr double period = 64, oversampling = 2, rate = 2e6, swing = 16e-6;
constexpr int code = 3;

//! A tapered linear chirp that fills the band.
samples chirp()
{
    constexpr int half = 24;
    samples pulse;
    for (int n = -half; n <= half; ++n) {
        const double taper = std::cos(M_PI / 2 * n / (half + 1));
        pulse.emplace_back(
            std::polar(0.3 * taper, M_PI * n * n / (2 * half * oversampling)));
    }
    return pulse;
}

bytes random_bits()
{
    std::mt19937 generator(0);
    bytes bits(400);
    std::generate(bits.begin(), bits.end(), [&] { return generator() & 1; });
    return bits;
}

gr::top_block_sptr in_series(const chain& blocks)
{
    auto top = gr::make_top_block("program");
    for (size_t i = 1; i < blocks.size(); ++i) {
        top->connect(blocks[i - 1], 0, blocks[i], 0);
    }
    return top;
}

template <typename Item>
std::vector<Item> output(const bytes& bits, chain blocks)
{
    const auto sink = gr::blocks::vector_sink<Item>::make();
    blocks.insert(blocks.begin(), gr::blocks::vector_source_b::make(bits));
    blocks.push_back(sink);
    in_series(blocks)->run();
    return sink->data();
}

//! Whether the bits come out, but for those at either end.
bool carries(const chain& blocks)
{
    const bytes sent = random_bits(), heard = output<uint8_t>(sent, blocks);
    return std::search(heard.begin(), heard.end(), sent.begin() + 50, sent.end() - 5) !=
           heard.end();
}

los_channel::sptr air()
{
    return los_channel::make({ { 1 } }, { { 3 } }, { 0 }, { 0 }, 2, { 1e-3 });
}

void check_bits(const samples& pulse)
{
    const auto send = [&](auto... keying) -> transmitter::sptr {
        return transmitter::make(pulse, period, oversampling, keying...);
    };
    const receiver::sptr single = receiver::make(pulse, period, oversampling);
    CHECK(carries({ send(modulation::dook), air(), single }));
    const std::shared_ptr<pulse_detector> common = single;
    common->set_threshold(0.25f);
    CHECK(common->threshold() == 0.25f && common->locked());
    common->set_threshold(std::nullopt);

    CHECK(carries(
        { send(modulation::ook),
          air(),
          receiver::make(
              pulse, period, oversampling, modulation::ook, detector::coherent) }));
    const joint_receiver::sptr joint =
        joint_receiver::make({ pulse }, period, oversampling);
    CHECK(carries({ send(), air(), joint }));
    const std::vector<bool> locked = joint->locked();
    CHECK(locked.size() == 1);
    CHECK(carries(
        { send(modulation::ook),
          air(),
          joint_receiver::make({ pulse }, period, oversampling, modulation::ook) }));
}

void check_chain(const samples& pulse)
{
    samples matched(pulse.rbegin(), pulse.rend());
    for (auto& tap : matched) {
        tap = std::conj(tap);
    }
    const phaser::sptr decoder = phaser::make({ 1, 0, 0 }, 2);
    CHECK(decoder->delay() == 2 && phaser::make(matched)->delay() == 24);
    decoder->set_taps({ 1, 0 }, 0);
    decoder->set_taps(matched);
    CHECK(decoder->taps() == matched && decoder->delay() == 24);

    const dook_encoder::sptr encoder = dook_encoder::make();
    const pulse_generator::sptr pulses =
        pulse_generator::make(pulse, period, oversampling);
    const threshold_detector::sptr blind = threshold_detector::make(period, oversampling);
    const dook_decoder::sptr toggle = dook_decoder::make();
    CHECK(carries({ encoder, pulses, decoder, blind, toggle }));
    CHECK(carries({ pulse_generator::make(pulse, period, oversampling, 100),
                    phaser::make(matched),
                    threshold_detector::make(
                        period, oversampling, detector::coherent, 1.0f, 48.0, 0.0) }));
}

void check_channel()
{
    const auto noise = [](const los_channel::sptr& channel) {
        channel->set_gains({ { 0 } });
        channel->set_noise_powers({ 1 });
        return output<gr_complex>({ 1 },
                                  { pulse_generator::make(chirp(), period, 2), channel });
    };
    const auto seeded = [](uint64_t seed) {
        return los_channel::make({ { 1 } }, { { 3 } }, { 0 }, { 0 }, 2, { 0 }, seed);
    };
    CHECK(noise(air()) == noise(seeded(0)) && noise(air()) != noise(seeded(1)));
}

void check_packets(const packet_transmitter::sptr& sender,
                   const gr::basic_block_sptr& listener)
{
    const bytes payload{ 'D', 'C', 'M', 'A' };
    CHECK(sender->send(payload) && sender->send({}, 1.0));
    sender->finish();
    const auto top = in_series({ sender, air(), listener });
    const auto store = gr::blocks::message_debug::make();
    top->msg_connect(listener, "pdus", store, "store");
    top->run();
    CHECK(store->num_messages() == 2 && sender->refused() == 0);
    const pmt::pmt_t pdu = store->get_message(0);
    CHECK(pmt::u8vector_elements(pmt::cdr(pdu)) == payload);
    for (const char* key : { "code", "snr_db", "carrier_offset", "sample" }) {
        CHECK(pmt::dict_has_key(pmt::car(pdu), pmt::intern(key)));
    }
}

} // namespace

int main()
{
    const samples pulse = chirp();
    check_bits(pulse);
    check_chain(pulse);
    check_channel();
    const packet_receiver::sptr listener =
        packet_receiver::make(pulse, period, oversampling, code, rate, swing, 1e3);
    check_packets(packet_transmitter::make(pulse, period, oversampling, code), listener);
    check_packets(packet_transmitter::make(pulse, period, oversampling, code, false, 2),
                  joint_receiver::make_for_packets(
                      { pulse }, period, oversampling, { code }, rate));
}
