// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/kalman_filter.h"
#include "support.h"
#include "sync/carrier_loop.h"
#include "sync/timing_loop.h"

#include <boost/test/unit_test.hpp>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

//! Random marks of level 2, in noise of that deviation per real dimension.
std::vector<soft_symbol> keyed(size_t count, float deviation, unsigned seed)
{
    const auto marks = random_bits(count, seed);
    const samples noise = random_samples(count, seed + 1000);
    std::vector<soft_symbol> symbols;
    for (size_t k = 0; k < count; k++) {
        symbols.push_back({ 2.0f * marks[k] + deviation * noise[k], 1, bool(marks[k]) });
    }
    return symbols;
}

} // namespace

BOOST_AUTO_TEST_SUITE(trackers)

BOOST_AUTO_TEST_CASE(the_kalman_filter_is_the_least_squares_line_in_either_direction)
{
    constexpr int count = 50;
    const samples noise = random_samples(count, 0);
    for (const int step : { 1, -1 }) {
        kalman_filter filter(0, 1e4, 1e4, 0);
        double estimate = 0, mean = 0, moment = 0, spread = 0;
        for (int i = 0; i < count; i++) {
            const double time = step * (i - (count - 1) / 2.0);
            const double measured = 0.3 * time + noise[i].real();
            estimate += i > 0 ? filter.advance(step) : 0;
            estimate += filter.correct(measured - estimate, 1);
            mean += measured / count;
            moment += measured * time;
            spread += time * time;
        }
        const double end = step * (count - 1) / 2.0;
        BOOST_CHECK_CLOSE(filter.rate(), moment / spread, 1e-3);
        BOOST_CHECK_CLOSE(estimate, mean + end * moment / spread, 1e-3);
        BOOST_CHECK_CLOSE(filter.variance(), 1.0 / count + end * end / spread, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(the_on_off_model_learns_known_and_unknown_marks)
{
    auto symbols = keyed(4000, 0.2, 0);
    symbols[7] = { 1e6, 0.1, false };
    const auto known = on_off_model::from_known(symbols);
    auto decided = symbols;
    auto blind = on_off_model::from_unknown(decided);
    for (const auto& model : { known, blind }) {
        BOOST_CHECK_CLOSE(model.level(), 2, 1.5);
        BOOST_CHECK_CLOSE(model.ratio(), 50, 7);
    }
    BOOST_TEST(mark_correlation(symbols) > 0.97);
    BOOST_TEST(mark_correlation(decided) == mark_correlation(symbols));

    for (int spaces = 0; spaces < 30; spaces++) {
        BOOST_TEST((spaces > 18 || !blind.faded()));
        blind.update({ 0.28, 1, false }, 0.28);
    }
    BOOST_TEST(blind.faded());
    BOOST_TEST(std::isinf(on_off_model().envelope_threshold()));
}

BOOST_AUTO_TEST_CASE(log_likelihood_ratios_follow_the_densities_and_the_symbols_own_noise)
{
    const auto model = on_off_model::from_known(keyed(1000, 0.5, 0));
    const double level = model.level();
    for (const float weight : { 1.0f, 0.1f, 0.0f }) {
        const double precision = weight * model.ratio() / (level * level);
        for (float real = -1; real < 3; real += 0.1f) {
            const std::complex<double> z(real, 0.3);
            const soft_symbol symbol{ gr_complex(z), weight, false };
            const double coherent = precision * (std::norm(z) - std::norm(z - level));
            const double envelope =
                std::log(std::cyl_bessel_i(0, 2 * precision * level * std::abs(z))) -
                precision * level * level;
            BOOST_CHECK_SMALL(model.coherent_llr(symbol) - coherent, 1e-4);
            BOOST_CHECK_SMALL(model.envelope_llr(symbol) - envelope, 0.03);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_timing_loop_pulls_in_learns_the_drift_and_then_rests)
{
    constexpr double period = 400, width = 3, drift = 0.02;
    const auto levels = on_off_model::from_known(keyed(1000, 0.01, 0));
    timing_loop loop(period, width, sample_time() + 0.9, 0, 0.03);
    const auto error = [&](int k) {
        return sample_time() + k * (period + drift) - loop.position();
    };
    int corrections = 0;
    for (int k = 0; k < 2000; k++, loop.advance()) {
        const auto envelope = [&](double gate) {
            const double x = M_PI * (gate - error(k)) / width;
            return 2 * std::abs(std::sin(x) / x);
        };
        if (loop.due()) {
            loop.correct(envelope(-loop.gate()), envelope(loop.gate()), levels);
            corrections++;
        }
    }
    BOOST_CHECK_SMALL(error(2000), 0.01);
    BOOST_CHECK_CLOSE(loop.drift(), drift, 1);
    BOOST_TEST(corrections < 2000 / 14);
}

BOOST_AUTO_TEST_CASE(the_carrier_loop_widens_only_for_phase_noise)
{
    constexpr size_t count = 256;
    frequency_estimator estimator(count);
    samples phasors(count);
    // The phase noise, and twice the mean squared error of the best predictor.
    for (const auto& [walk, limit] : { std::pair{ 0.0, 0.002 }, { 0.3, 0.4 } }) {
        double squares = 0;
        for (unsigned seed = 0; seed < 10; seed++) {
            auto symbols = keyed(count, 0.2, seed);
            const samples steps = random_samples(count, seed + 2000);
            const double frequency = 0.6 * seed - 2.7;
            samples truth;
            double phase = seed;
            for (size_t k = 0; k < count; k++) {
                phase += frequency + walk * steps[k].real();
                symbols[k].value *= truth.emplace_back(std::polar(1.0, phase));
            }
            const auto levels = on_off_model::from_known(symbols);
            const int step = seed % 2 ? 1 : -1;
            const auto loop =
                carrier_loop::acquire(symbols, levels, estimator, step, phasors.data());
            BOOST_TEST(loop.locked());
            BOOST_CHECK_SMALL(loop.frequency() - frequency, 0.005 + walk / 4);
            for (size_t k = 0; k < count; k++) {
                squares += std::pow(std::arg(phasors[k] / truth[k]), 2) / (10 * count);
            }
        }
        BOOST_TEST(squares < limit);
    }
}

BOOST_AUTO_TEST_SUITE_END()
