// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/echo_filter.h"

#include "sim/fir.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr int64_t steps = 256; // delays are rounded to 1/steps of a sample

int64_t next_multiple(int64_t time, int64_t period)
{
    return time - time % period + period;
}

} // namespace

echo_filter::echo_filter(double oversampling) : d_sinc(oversampling, steps) {}

void echo_filter::add(const delay_line& line,
                      const route& route,
                      multipath& response,
                      int64_t start,
                      gr_complex* out,
                      size_t count)
{
    const double skew = route.clock_offset;
    // One set of weights serves until the clock has slipped by a step.
    const int64_t hold =
        std::min<double>(1 / (steps * std::abs(skew) + 1e-12), multipath::forever);
    const int64_t end = start + count;
    const int64_t first_heard = route.delay + response.shortest() - d_sinc.length();

    for (int64_t time = std::max(start, first_heard); time < end;) {
        const int64_t slip = next_multiple(time, hold);
        const int64_t until =
            std::min({ slip, next_multiple(time, response.hold()), end });
        const double middle = slip - (hold + 1) / 2.0;
        d_placed.clear();
        for (const auto& echo : response.at(time)) {
            const double delay = route.delay + echo.delay;
            const int64_t position =
                std::llround(((middle - delay) * skew - delay) * steps);
            const int64_t step = position & (steps - 1);
            const int64_t index =
                time + (position - step) / steps - int64_t(d_sinc.lead());
            d_placed.push_back({ route.gain * echo.gain, index, size_t(step) });
        }
        add_placed(line, out + (time - start), until - time);
        time = until;
    }
}

void echo_filter::add_placed(const delay_line& line, gr_complex* out, size_t count)
{
    const int64_t length = d_sinc.length();
    for (auto first = d_placed.begin(), last = first; first != d_placed.end();
         first = last) {
        for (last++; last != d_placed.end() && last->index < last[-1].index + length;) {
            last++;
        }
        if (last - first == 1) {
            const size_t skip = first->step == 0 ? d_sinc.lead() : 0; // whole: one tap
            add_real_fir(line.read(first->index + skip),
                         d_sinc.weights(first->step) + skip,
                         first->step == 0 ? 1 : length,
                         first->gain,
                         out,
                         count);
            continue;
        }
        d_taps.assign(last[-1].index - first->index + length, 0);
        for (auto echo = first; echo != last; echo++) {
            gr_complex* taps = &d_taps[echo->index - first->index];
            const float* weights = d_sinc.weights(echo->step);
            const gr_complex gain = echo->gain;
            for (int64_t j = 0; j < length; j++) {
                taps[j] += gain * weights[j];
            }
        }
        add_complex_fir(
            line.read(first->index), d_taps.data(), d_taps.size(), out, count);
    }
}

} // namespace gr::dcma::kernels
