// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/error_tally.h"

#include "core/checks.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

size_t append(std::vector<int8_t>& signs, const uint8_t* bits, size_t count)
{
    std::transform(bits, bits + count, std::back_inserter(signs), [](uint8_t bit) {
        return bit & 1 ? 1 : -1;
    });
    return count;
}

} // namespace

error_tally::error_tally(size_t window, size_t max_lag)
    : d_max_lag(check_range("max lag", max_lag, 0, 1e4)),
      d_window(check_range("window", window, 1, 1e9))
{
    restart();
}

size_t error_tally::sent_wanted() const { return batch + 2 * d_max_lag - d_sent.size(); }

size_t error_tally::add_sent(const uint8_t* bits, size_t count)
{
    return append(d_sent, bits, std::min(count, sent_wanted()));
}

size_t error_tally::add_received(const uint8_t* bits, size_t count)
{
    return append(d_received, bits, std::min(count, received_wanted()));
}

void error_tally::count(std::vector<float>& rates)
{
    rates.clear();
    if (d_received.empty() || d_sent.empty()) {
        return;
    }
    const size_t known = d_sent.size();
    d_sent.resize(known + sent_wanted());
    align();
    const int8_t* sent = &d_sent[d_max_lag - d_lag];
    for (const int8_t received : d_received) {
        if (const int agreement = received * *sent++) {
            record(agreement < 0);
        }
        const auto counted = std::clamp<uint64_t>(d_bits, 1, d_window.size());
        rates.push_back(float(d_recent_errors) / counted);
    }
    d_sent.resize(known);
    d_sent.erase(d_sent.begin(), d_sent.begin() + std::min(known, d_received.size()));
    d_received.clear();
}

void error_tally::restart()
{
    d_received.clear();
    d_sent.assign(d_max_lag, 0);
    d_aligned = false;
    d_lag = 0;
}

//! One wrong DOOK pulse inverts all later bits, so an inverse is half as good as a match.
int error_tally::match(int lag) const
{
    const int correlation = std::inner_product(
        d_received.begin(), d_received.end(), &d_sent[d_max_lag - lag], 0);
    return std::max(correlation, -correlation / 2);
}

void error_tally::align()
{
    const int size = d_received.size();
    int best = match(d_lag) + (d_aligned ? 9 * std::sqrt(size) : 0);
    // Outwards, so that a pattern that repeats gets its least lag.
    for (int distance = 0; distance <= d_max_lag && best < size; distance++) {
        for (const int lag : { distance, -distance }) {
            if (const int score = match(lag); score > best) {
                best = score;
                d_lag = lag;
            }
        }
    }
    d_aligned = true;
}

void error_tally::record(bool error)
{
    auto oldest = d_window[d_bits++ % d_window.size()];
    d_recent_errors += error - oldest;
    d_errors += error;
    oldest = error;
}

} // namespace gr::dcma::kernels
