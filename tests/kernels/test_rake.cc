// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rake.h"
#include "channel/response_estimator.h"
#include "framing/frame.h"
#include "modem/pulse_train.h"
#include "rx/burst/preamble_search.h"
#include "rx/stream/pulse_search.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

//! Shows an estimator a block of a response, plus a steady part and noise of power 0.02.
double
show(response_estimator& estimator, const samples& gains, size_t count, unsigned seed)
{
    const samples noise = random_samples(count * gains.size(), seed);
    samples fingers(gains.size());
    for (size_t k = 0; k < count; k++) {
        const gr_complex phasor = std::polar(1.0f, 0.4f * k);
        for (size_t i = 0; i < gains.size(); i++) {
            fingers[i] = phasor * (gains[i] * float(k % 2) + 0.3f +
                                   0.1f * noise[k * gains.size() + i]);
        }
        estimator.add(fingers.data(), phasor, k % 2);
    }
    return estimator.update();
}

//! The share of a response's energy that the weights collect.
double efficiency(const response_estimator& estimator, const samples& gains)
{
    gr_complex sum = 0;
    double weights = 0, energy = 0;
    for (size_t i = 0; i < gains.size(); i++) {
        sum += std::conj(estimator.weights(0)[i]) * gains[i];
        weights += std::norm(estimator.weights(0)[i]);
        energy += std::norm(gains[i]);
    }
    return std::norm(sum) / weights / energy;
}

constexpr double search_period = 160;

//! A pattern through paths of (delay in samples, gain), at SNR 20 dB for a gain of 1.
samples on_air(const samples& pulse,
               const std::vector<uint8_t>& pattern,
               const std::vector<std::pair<size_t, gr_complex>>& paths)
{
    samples clean(pattern.size() * search_period);
    pulse_train(pulse, search_period, 2)
        .generate(pattern.data(), pattern.size(), clean.data(), clean.size());
    samples heard = random_samples(clean.size() + 1000, 0);
    for (auto& sample : heard) {
        sample *= std::sqrt(0.02f);
    }
    for (const auto& [delay, gain] : paths) {
        for (size_t n = 0; n < clean.size(); n++) {
            heard[n + delay] += gain * clean[n];
        }
    }
    return heard;
}

} // namespace

BOOST_AUTO_TEST_SUITE(rakes)

BOOST_AUTO_TEST_CASE(the_template_is_the_weighted_sum_of_the_fingers)
{
    for (const double oversampling : { 1.25, 2.0, 3.7 }) {
        const pulse_bank bank(chirp(20, oversampling), oversampling, 2e-3);
        rake fingers(bank, oversampling, 5);
        samples weights = random_samples(fingers.fingers(), 0), outputs(weights.size());
        const samples window = random_samples(fingers.window_length(), 1);
        for (const size_t dropped : { 3, 0, 10, 1 }) {
            weights[dropped] = 0;
            fingers.set_weights(weights.data());
            for (const double delay : { -oversampling / 2, 0.37, 1 + oversampling / 2 }) {
                fingers.probe(window.data(), delay, outputs.data());
                gr_complex sum = 0;
                for (size_t j = 0; j < weights.size(); j++) {
                    sum += std::conj(weights[j]) * outputs[j];
                }
                // The sum is about 4 strong, and the template's delay is rounded.
                BOOST_CHECK_SMALL(std::abs(fingers.combine(window.data(), delay) - sum),
                                  0.2f);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_lone_path_keeps_one_tap)
{
    samples gains(45);
    gains[22] = { 0, 0.3 }; // SNR 9.5 dB
    double mean = 0;
    for (unsigned seed = 0; seed < 50; seed++) {
        response_estimator estimator(1, gains.size());
        show(estimator, gains, 256, seed);
        mean += efficiency(estimator, gains) / 50;
    }
    BOOST_TEST(mean > 0.995);
}

BOOST_AUTO_TEST_CASE(the_estimator_follows_a_new_path_but_not_a_common_gain)
{
    samples gains(2 * 9);
    gains[4] = 1;
    gains[11] = { 0, -0.7 };
    response_estimator estimator(2, 9);
    show(estimator, gains, 64, 0);
    BOOST_TEST(efficiency(estimator, gains) > 0.99);
    BOOST_CHECK_CLOSE(estimator.share(1), 0.49 / 1.49, 20);

    for (auto& gain : gains) {
        gain *= gr_complex(0, 2);
    }
    BOOST_TEST(show(estimator, gains, 32, 1) < 0.01);
    gains[0] = 2;
    BOOST_TEST(show(estimator, gains, 32, 2) > 0.3);
    BOOST_TEST(efficiency(estimator, gains) > 0.98);
}

BOOST_AUTO_TEST_CASE(the_pulse_search_tells_echoes_from_another_code)
{
    using verdict = pulse_search::verdict;
    const samples pulse = chirp(40, 2);
    samples other = pulse;
    for (auto& sample : other) {
        sample = std::conj(sample);
    }
    pulse_search search(pulse, { pulse, search_period, 2, true });
    const auto find = [&](const samples& heard) {
        sample_history history(2 * heard.size(), search.run());
        history.write(heard.data(), heard.size());
        return search.find(history, 500, 64, 0);
    };
    const auto bits = random_bits(70, 0);

    const auto lone = find(on_air(pulse, bits, { { 531, 1 } }));
    BOOST_TEST((lone.kind == verdict::certain && lone.significance > 50));
    BOOST_CHECK_SMALL(lone.offset - 31, 0.2);
    BOOST_TEST(lone.significance_as_expected < 4);
    BOOST_TEST(find(on_air(pulse, bits, { { 500, 1 } })).significance_as_expected > 50);

    const auto echoes =
        find(on_air(pulse, bits, { { 480, 0.6 }, { 495, -0.6 }, { 518, 0.6 } }));
    BOOST_TEST((echoes.kind == verdict::likely));
    BOOST_TEST((find(on_air(other, bits, { { 531, 3 } })).kind == verdict::interference));
    BOOST_TEST(find(on_air(pulse, bits, {})).significance < 5);
}

BOOST_AUTO_TEST_CASE(the_preamble_search_names_the_bit_the_path_and_the_antenna)
{
    const samples pulse = chirp(40, 2);
    preamble_search search(pulse, { search_period, 2, 3, 80, 0, 2 });
    const auto find = [&](int code) {
        const samples weak = on_air(pulse, frame::preamble(code), { { 70, 0.3 } });
        const samples strong =
            on_air(pulse, frame::preamble(code), { { 51, 0.4 }, { 77, 0.7 } });
        const gr_complex* const both[] = { weak.data(), strong.data() };
        antenna_inputs inputs(
            2, { search_period, 2, pulse.size(), true, weak.size(), true }, search.run());
        for (size_t done = 0; done < weak.size();) {
            done += inputs.take(both, done, weak.size());
        }
        return search.find(inputs, 100 * search_period);
    };
    const auto found = find(3);
    BOOST_REQUIRE(found);
    BOOST_TEST(found->first_bit == 100);
    BOOST_TEST(found->antenna == 1);
    BOOST_CHECK_SMALL(found->middle - (sample_time() + (132 * search_period + 77)), 0.3);
    BOOST_TEST(!find(5));
}

BOOST_AUTO_TEST_SUITE_END()
