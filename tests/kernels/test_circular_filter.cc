// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/circular_filter.h"
#include "support.h"

#include <boost/test/unit_test.hpp>

using namespace gr::dcma::kernels;
using namespace gr::dcma::testing;

BOOST_AUTO_TEST_SUITE(circular)

BOOST_AUTO_TEST_CASE(it_is_the_direct_form_however_often_it_splits)
{
    for (size_t size = 64; size <= 65536; size *= 2) {
        const samples signal = random_samples(size, 0), gains = random_samples(5, 1);
        const size_t delays[] = { 0, 1, size / 3, size / 2 + 2, size - 1 };
        volk::vector<gr_complex> response(size);
        samples expected(size);
        for (size_t path = 0; path < gains.size(); path++) {
            response[delays[path]] = gains[path];
            for (size_t n = 0; n < size; n++) {
                expected[(n + delays[path]) % size] += gains[path] * signal[n];
            }
        }
        circular_filter filter(response);
        volk::vector<gr_complex> in(signal.begin(), signal.end()), out(size);
        filter.filter(in.data(), out.data());
        BOOST_TEST(distance({ out.begin(), out.end() }, expected) < 1e-5f);
        filter.filter(in.data(), in.data());
        BOOST_TEST((in == out));
    }
}

BOOST_AUTO_TEST_SUITE_END()
