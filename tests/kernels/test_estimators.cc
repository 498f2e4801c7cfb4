// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/delay_spread.h"
#include "dsp/peak_picker.h"
#include "support.h"
#include "sync/drift_fold.h"
#include "sync/frequency_estimator.h"

#include <boost/test/unit_test.hpp>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

double sinc(double x) { return x == 0 ? 1 : std::sin(M_PI * x) / (M_PI * x); }

//! 60 taps of some paths, each a delay in taps and a gain.
samples room(const std::vector<std::pair<double, gr_complex>>& paths, double oversampling)
{
    samples taps(60);
    for (size_t tap = 0; tap < taps.size(); tap++) {
        for (const auto& [delay, gain] : paths) {
            taps[tap] += gain * float(sinc((tap - delay) / oversampling));
        }
    }
    return taps;
}

double spread_of(samples taps, double oversampling, float noise_power = 0)
{
    return delay_spread(taps.data(), taps.size() / 60, 60, oversampling, noise_power);
}

} // namespace

BOOST_AUTO_TEST_SUITE(estimators)

BOOST_AUTO_TEST_CASE(a_peak_is_interpolated_and_its_lobe_wraps)
{
    const std::vector<float> power{ 49, 1, 2, 3, 6, 3, 25, 64 };
    const peak top = pick_peak(power.data(), power.size(), 1.5);
    BOOST_TEST(top.bin == 7);
    BOOST_TEST(top.position == 7.25);
    BOOST_TEST(top.floor == 3);
    BOOST_TEST(top.runner_up == 6);
    BOOST_CHECK_CLOSE(top.contrast(), 61.0 / 3, 1e-4);
    BOOST_TEST(pick_peak(power.data(), power.size(), 9).floor == 0);
}

BOOST_AUTO_TEST_CASE(the_frequency_estimator_reaches_the_cramer_rao_bound)
{
    constexpr size_t symbols = 200, trials = 400;
    constexpr float deviation = 0.5; // per real dimension
    frequency_estimator estimator(symbols);
    double squares = 0;
    for (unsigned seed = 0; seed < trials; seed++) {
        const double frequency = M_PI * (2.0 * seed / trials - 1);
        samples values = random_samples(symbols, seed);
        for (size_t k = 0; k < symbols; k++) {
            values[k] =
                deviation * values[k] + gr_complex(std::polar(1.0, frequency * k));
        }
        const size_t before = allocations();
        const double found = estimator.estimate(values.data(), symbols).frequency;
        BOOST_REQUIRE(allocations() == before);
        squares += std::pow(std::remainder(found - frequency, 2 * M_PI), 2);
    }
    const double bound = 12 * deviation * deviation / std::pow(symbols, 3);
    BOOST_TEST(squares / trials < 1.25 * bound);
}

BOOST_AUTO_TEST_CASE(opposite_antennas_do_not_cancel_and_ties_go_to_low_frequencies)
{
    frequency_estimator estimator(64);
    samples both;
    for (size_t k = 0; k < 64; k++) {
        both.push_back(std::polar(1.0f, -0.7f * k));
        both.push_back(-both.back());
    }
    estimator.add(&both[0], 64, 2);
    estimator.add(&both[1], 64, 2);
    BOOST_CHECK_CLOSE(estimator.estimate().frequency, -0.7, 0.05);

    samples sparse(64);
    sparse[5] = 1;
    BOOST_TEST(estimator.estimate(sparse.data(), 64).frequency == 0);
    sparse[45] = std::polar(1.0f, 0.4f);
    BOOST_CHECK_CLOSE(estimator.estimate(sparse.data(), 64).frequency, 0.01, 2);
}

BOOST_AUTO_TEST_CASE(the_fold_finds_a_drifting_train_and_nothing_in_noise)
{
    constexpr double period = 2000.4, start = 700.3;
    drift_fold fold(period, 2, 64, 2);
    for (unsigned seed = 0; seed < 5; seed++) {
        const samples noise = random_samples(fold.span(), seed);
        std::vector<float> power;
        for (const auto sample : noise) {
            power.push_back(std::norm(sample) / 20);
        }
        BOOST_TEST(fold.search(power.data(), 64).significance < 6);

        const double drift = 1e-4 * period * (seed / 2.0 - 1);
        const auto bits = random_bits(64, seed);
        for (size_t k = 0; k < 64; k++) {
            const double centre = start + k * (period + drift);
            for (size_t i = centre - 8; bits[k] && i < centre + 8; i++) {
                power[i] += std::pow(sinc((i - centre) / 2), 2);
            }
        }
        const auto found = fold.search(power.data(), 64);
        BOOST_TEST(found.significance > 20);
        BOOST_TEST(std::abs(found.drift - drift) < 1.5 * fold.drift_step());
        const double middle = fold.row(32, found.drift) + found.top.position;
        BOOST_TEST(std::abs(middle - start - 32 * (period + drift)) < 0.7);
    }
}

BOOST_AUTO_TEST_CASE(a_fold_of_some_rows_reads_no_others)
{
    constexpr double period = 400;
    drift_fold fold(period, 2, 64, 2);
    const std::vector<size_t> rows{ 3, 4, 5, 30, 31, 32, 60, 61, 62 };
    std::vector<float> power(fold.span(), 1);
    for (size_t k = 0; k < 64; k++) {
        const bool listed = std::count(rows.begin(), rows.end(), k);
        power[fold.row(k, 0) + (listed ? 100 : 300)] = listed ? 50 : 1000;
    }
    const auto found = fold.search(power.data(), rows);
    BOOST_TEST(found.top.bin == 100);
    BOOST_TEST(found.drift == 0);
    BOOST_TEST(found.top.height / found.top.floor == 50,
               boost::test_tools::tolerance(0.01f));
}

BOOST_AUTO_TEST_CASE(one_path_has_no_delay_spread_at_any_spacing)
{
    for (const double oversampling : { 1.0, 1.25, 2.0, 7.3 }) {
        for (const double delay : { 2.5, 30.0, 30.37 }) {
            samples taps = room({ { delay, { 0, 3 } } }, oversampling);
            BOOST_TEST(spread_of(taps, oversampling) == 0);
            std::replace_if(
                taps.begin(), taps.end(), [](auto tap) { return std::abs(tap) < 1; }, 0);
            BOOST_TEST(spread_of(taps, oversampling) == 0);
        }
    }
    BOOST_TEST(spread_of(samples(60), 2) == 0);
}

BOOST_AUTO_TEST_CASE(delay_spread_weighs_paths_and_antennas_and_ignores_noise)
{
    for (const double oversampling : { 1.0, 2.0 }) {
        const samples echo = room({ { 10.2, 1 }, { 35.2, { 0, 0.5 } } }, oversampling);
        BOOST_CHECK_CLOSE(spread_of(echo, oversampling), 10, 3);

        samples two = room({ { 50, std::sqrt(3.75f) } }, oversampling);
        two.insert(two.end(), echo.begin(), echo.end());
        BOOST_CHECK_CLOSE(spread_of(two, oversampling), 5, 3);
    }
    for (unsigned seed = 0; seed < 20; seed++) {
        samples taps = room({ { 20.3, 1 } }, 1);
        const samples noise = random_samples(taps.size(), seed);
        for (size_t tap = 0; tap < taps.size(); tap++) {
            taps[tap] += 0.07f * noise[tap];
        }
        BOOST_TEST(spread_of(taps, 1, 2 * 0.07 * 0.07) == 0);
    }
}

BOOST_AUTO_TEST_SUITE_END()
