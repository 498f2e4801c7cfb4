// SPDX-License-Identifier: GPL-3.0-or-later
#include "../../lib/virtual_usrp/sample_quota.h"

#include <boost/test/unit_test.hpp>

#include <thread>

using gr::dcma::virtual_usrp::sample_quota;

BOOST_AUTO_TEST_SUITE(threads)

BOOST_AUTO_TEST_CASE(a_quota_runs_out_once_unless_it_is_endless)
{
    sample_quota quota;
    quota.set(10);
    BOOST_TEST(!quota.spend(9));
    BOOST_TEST(quota.spend(5));
    BOOST_TEST(!quota.spend(5));
    quota.set(sample_quota::endless);
    BOOST_TEST(!quota.spend(5));
    BOOST_TEST(quota.left() == sample_quota::endless);
}

BOOST_AUTO_TEST_CASE(receiving_never_overwrites_a_stop)
{
    sample_quota quota;
    std::atomic<bool> done = false;
    std::thread receiver([&] {
        while (!done) {
            quota.spend(1);
        }
    });
    int overwritten = 0;
    for (int round = 0; round < 2'000'000; round++) {
        overwritten += quota.set(1'000'000'000) != 0;
        quota.set(0);
    }
    done = true;
    receiver.join();
    BOOST_TEST(overwritten == 0);
}

BOOST_AUTO_TEST_SUITE_END()
