// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/path_mixer.h"

#include <boost/test/unit_test.hpp>

#include <random>

using namespace gr::dcma::kernels;

BOOST_AUTO_TEST_SUITE(rooms)

// The input is constant, so once every echo has arrived the output is their summed gain.
BOOST_AUTO_TEST_CASE(any_room_may_follow_any_other)
{
    std::mt19937 engine(0);
    const auto uniform = [&](double low, double high) {
        return low + (high - low) * engine() / engine.max();
    };
    const std::vector<gr_complex> ones(5000, 1);
    std::vector<gr_complex> heard(3000);
    gr_complex* const out = heard.data();

    for (const double clock_offset : { 0.0, 2e-5, -1e-3 }) {
        path_mixer mixer({ { 1 } }, { { 7.3 } }, { 0 }, { clock_offset }, 2);
        for (const double spread : { 3, 30'000, 0, 400, 20'000, 10 }) {
            const double earliest = uniform(-spread, spread / 2);
            std::vector<path> paths(spread == 400 ? 200 : 4);
            for (auto& each : paths) {
                each = { 1.f / paths.size(), earliest + uniform(0, spread) };
            }
            mixer.set_responses({ { multipath(paths) } });
            size_t last = 0;
            for (size_t made = 0; made < 2 * spread + 100; made += last) {
                mixer.write(0, ones.data(), uniform(1, ones.size()));
                last = mixer.mix(&out, uniform(1, heard.size()));
            }
            BOOST_TEST(std::abs(heard[last - 1] - gr_complex(1)) < 1e-3);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
