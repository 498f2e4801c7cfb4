// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/overlap_save.h"
#include "sim/path_mixer.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

namespace {

//! Sizes from 1 to most, with as many small ones as large ones.
size_t any_size(std::mt19937& engine, size_t most)
{
    return std::pow(most, std::uniform_real_distribution<>()(engine)) + 0.5;
}

samples convolve(const samples& signal, const samples& taps)
{
    samples out(signal.size());
    for (size_t n = 0; n < signal.size(); n++) {
        for (size_t k = 0; k < taps.size() && k <= n; k++) {
            out[n] += taps[k] * signal[n - k];
        }
    }
    return out;
}

//! Everything that the mixer makes of two inputs that arrive in pieces of up to most.
samples
mix(path_mixer mixer, const std::vector<samples>& inputs, size_t most, unsigned seed)
{
    std::mt19937 engine(seed);
    samples first, piece(most), other(most);
    std::vector<size_t> taken(inputs.size());
    while (!mixer.finished()) {
        const size_t k = engine() % inputs.size();
        const size_t count =
            std::min(any_size(engine, most), inputs[k].size() - taken[k]);
        gr_complex* const outputs[] = { piece.data(), other.data() };
        const size_t before = allocations();
        taken[k] += mixer.write(k, inputs[k].data() + taken[k], count);
        if (taken[k] == inputs[k].size()) {
            mixer.close(k);
        }
        const size_t made = mixer.mix(outputs, any_size(engine, most));
        BOOST_REQUIRE(allocations() == before);
        first.insert(first.end(), piece.begin(), piece.begin() + made);
    }
    return first;
}

} // namespace

BOOST_AUTO_TEST_SUITE(filtering)

BOOST_AUTO_TEST_CASE(overlap_save_is_the_direct_form_however_it_is_cut)
{
    std::mt19937 engine(0);
    for (unsigned trial = 0; trial < 20; trial++) {
        const samples taps = random_samples(any_size(engine, 400), trial);
        const samples signal = random_samples(12'000, trial + 100);
        samples out(signal.size());
        overlap_save filter(taps);
        const size_t before = allocations();
        for (size_t done = 0; done < signal.size();) {
            const size_t count = std::min(any_size(engine, 12'000), signal.size() - done);
            filter.filter(&signal[done], &out[done], count);
            done += count;
        }
        BOOST_TEST(allocations() - before == 0);
        BOOST_TEST(distance(out, convolve(signal, taps)) < 2e-5 * std::sqrt(taps.size()));
    }
}

BOOST_AUTO_TEST_CASE(the_mixer_does_not_depend_on_the_cuts)
{
    std::mt19937 engine(0);
    std::uniform_real_distribution<> uniform(-1, 1);
    const auto delay = [&] {
        return any_size(engine, 30'000) - std::abs(uniform(engine));
    };
    for (unsigned trial = 0; trial < 20; trial++) {
        const path_mixer mixer({ { 1, { 0, 1 } }, { 1, 1 } },
                               { { delay(), delay() }, { delay(), delay() } },
                               { 0, uniform(engine) / 2 },
                               { 1e-3 * uniform(engine), 1e-5 * (trial % 2) },
                               trial % 3 ? 2 : 1.25);
        const std::vector inputs{ random_samples(any_size(engine, 30'000), 1),
                                  random_samples(any_size(engine, 30'000), 2) };
        BOOST_TEST(distance(mix(mixer, inputs, 200, trial),
                            mix(mixer, inputs, 50'000, 0)) < 1e-5);
    }
}

BOOST_AUTO_TEST_SUITE_END()
