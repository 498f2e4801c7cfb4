// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/worker_pool.h"
#include "dsp/decimator.h"
#include "dsp/phasors.h"
#include "dsp/random_walk.h"
#include "dsp/split_complex.h"
#include "rx/joint/path_fit.h"
#include "rx/joint/posterior.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <numeric>
#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

//! The largest error of a decimated tone, at a frequency in bandwidths, against a gain.
float decimation_error(double oversampling, double frequency, float gain)
{
    const double step = oversampling / 1.3, turn = 2 * M_PI * frequency / oversampling;
    samples in(4000), out(4000);
    fill_phasors(in.data(), in.size(), 0, turn);
    decimator resampler(oversampling, step);
    size_t made = 0;
    for (size_t taken = 0; taken < in.size();) {
        taken += resampler.write(&in[taken], std::min<size_t>(37, in.size() - taken));
        made += resampler.read(&out[made], out.size() - made);
    }
    BOOST_REQUIRE(made > 3800 / step);
    float worst = 0;
    for (size_t j = 20; j < made; j++) {
        const gr_complex expected(std::polar<double>(gain, turn * step * j));
        worst = std::max(worst, std::abs(out[j] - expected));
    }
    return worst;
}

//! The mean squared error of a smoothed walk whose steps have that deviation.
float smoothing_error(float step, unsigned seed)
{
    constexpr float noise = 0.1f;
    std::mt19937 random(seed);
    std::normal_distribution<float> normal(0, M_SQRT1_2);
    const auto gaussian = [&] { return gr_complex{ normal(random), normal(random) }; };
    samples truth{ 1 };
    std::vector<observation> series;
    while (series.size() < 32) {
        series.push_back({ truth.back() + noise * gaussian(), 1 / (noise * noise) });
        truth.push_back(truth.back() + step * gaussian());
    }
    smooth_random_walk(series.data(), series.size(), 2);
    float sum = 0;
    for (size_t k = 0; k < series.size(); k++) {
        sum += std::norm(series[k].value - truth[k]) / (noise * noise);
    }
    return sum / series.size();
}

} // namespace

BOOST_AUTO_TEST_SUITE(joint_parts)

BOOST_AUTO_TEST_CASE(the_decimator_keeps_the_band_and_rejects_what_would_alias)
{
    for (const double oversampling : { 2.0, 2.3456, 8.0 }) {
        for (const double frequency : { -0.45, 0.0, 0.3 }) {
            BOOST_TEST(decimation_error(oversampling, frequency, 1) < 0.01);
        }
        BOOST_TEST(decimation_error(oversampling, 0.8, 0) < 0.005);
    }
}

BOOST_AUTO_TEST_CASE(split_sums_and_correlations_equal_the_complex_ones)
{
    constexpr size_t count = 3 * split_lanes;
    const samples in = random_samples(count + 4, 0), gains = random_samples(4, 1);
    std::vector<float> real, imag, sum_real(count), sum_imag(count);
    for (const auto sample : in) {
        real.push_back(sample.real());
        imag.push_back(sample.imag());
    }
    const split_input x{ real.data(), imag.data() };
    const split_output sum{ sum_real.data(), sum_imag.data() };
    std::array<scaled_input, 4> terms;
    for (size_t k = 0; k < terms.size(); k++) {
        terms[k] = { x + k, gains[k] };
    }
    add_scaled(terms, sum, count);
    add_scaled(x + 4, -1, sum, count);

    gr_complex expected = 1, found = 1;
    for (size_t i = 0; i < count; i++) {
        const gr_complex value =
            std::inner_product(gains.begin(), gains.end(), &in[i], -in[i + 4]);
        BOOST_TEST(std::abs(sum[i] - value) < 1e-4);
        expected += 0.5f * value * std::conj(in[i + 1]);
    }
    add_correlation(sum, x + 1, count, 0.5f, found);
    BOOST_TEST(std::abs(found / expected - 1.0f) < 1e-5);
}

BOOST_AUTO_TEST_CASE(the_smoother_averages_a_constant_and_follows_a_walk)
{
    float constant = 0, slow = 0, fast = 0;
    constexpr unsigned seeds = 50;
    for (unsigned seed = 0; seed < seeds; seed++) {
        constant += smoothing_error(0, seed) / seeds;
        slow += smoothing_error(0.05f, seed) / seeds;
        fast += smoothing_error(1, seed) / seeds;
    }
    // Told the speed, a smoother reaches 1/32, 1/√17 and 0.98 of the noise.
    BOOST_TEST(constant < 0.05);
    BOOST_TEST(slow < 0.35);
    BOOST_TEST(fast < 1.1);
}

BOOST_AUTO_TEST_CASE(a_posterior_is_the_logistic_of_the_likelihood_ratio)
{
    joint::posterior::row real, imag{}, precision;
    for (size_t n = 0; n < joint::segment_symbols; n++) {
        real[n] = n / 15.0f;
        precision[n] = 6;
    }
    const joint::posterior found({ real, imag }, precision, 0.5f, 0);
    for (size_t n = 0; n < joint::segment_symbols; n++) {
        const float expected = 1 / (1 + std::exp(-6 * (2 * real[n] - 1)));
        BOOST_TEST(std::abs(found.mark[n] - expected) < 0.002);
    }
}

BOOST_AUTO_TEST_CASE(the_path_fit_keeps_the_paths_that_stand_above_the_noise)
{
    const samples pulse = chirp(40, 2);
    const joint::layout shape(400, 2, pulse.size(), 1, 1);
    decimator resampler(2, shape.step);
    const joint::signature code(pulse, shape, resampler);
    const joint::residual air(shape);
    const size_t first = code.taps() / 2, echo = first + 17;
    samples profile(code.taps()), gains(code.taps());
    for (size_t tap = 0; tap < code.taps(); tap++) {
        profile[tap] = code.gram(first)[tap] + gr_complex(0, 0.3f) * code.gram(echo)[tap];
    }
    joint::path_fit fitter(code.taps(), 1);
    BOOST_TEST(fitter.fit(code, air, profile.data(), 1e-3f, gains.data()) == 2);
    BOOST_TEST(std::abs(gains[first] - 1.0f) < 0.01);
    BOOST_TEST(std::abs(gains[echo] - gr_complex(0, 0.3f)) < 0.01);
    BOOST_TEST(fitter.fit(code, air, profile.data(), 0.05f, gains.data()) == 1);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(a_pool_takes_every_turn_once)
{
    worker_pool pool(3);
    std::vector<size_t> turns(40), expected(40);
    for (size_t loop = 0; loop < 2000; loop++) {
        const size_t count = loop % (turns.size() + 1);
        pool.for_each(count,
                      [&](size_t turn, size_t thread) { turns[turn] += thread < 3; });
        std::for_each_n(expected.begin(), count, [](size_t& sum) { sum++; });
    }
    BOOST_TEST(turns == expected);
}

BOOST_AUTO_TEST_SUITE_END()
