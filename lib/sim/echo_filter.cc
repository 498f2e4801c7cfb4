// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/echo_filter.h"

#include "sim/fir.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr int64_t steps = 256; // delays are rounded to 1/steps of a sample

constexpr int64_t longest_run = 1024; // outputs, which then stay in the nearest cache
constexpr int64_t longest_fir = delay_line::longest_read - longest_run - fir_overrun;

int64_t next_multiple(int64_t time, int64_t period)
{
    return time - time % period + period;
}

} // namespace

echo_filter::echo_filter(double oversampling)
    : d_sinc(oversampling, steps),
      d_placed(longest_fir),
      d_real_taps(longest_fir),
      d_imag_taps(longest_fir)
{
}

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
        const int64_t until = std::min(
            { slip, next_multiple(time, response.hold()), time + longest_run, end });
        const double middle = slip - (hold + 1) / 2.0;
        const auto& echoes = response.at(time);
        d_placed.resize(std::max(d_placed.size(), echoes.size()));
        auto placed = d_placed.begin();
        for (const auto& echo : echoes) {
            const double delay = route.delay + echo.delay;
            const int64_t position =
                std::llround(((middle - delay) * skew - delay) * steps);
            const int64_t step = position & (steps - 1);
            const int64_t index =
                time + (position - step) / steps - int64_t(d_sinc.lead());
            *placed++ = { route.gain * echo.gain, index, size_t(step) };
        }
        add_placed(line, echoes.size(), out + (time - start), until - time);
        time = until;
    }
}

void echo_filter::add_placed(const delay_line& line,
                             size_t echoes,
                             gr_complex* out,
                             size_t count)
{
    const int64_t length = d_sinc.length();
    const placed_echo* const last = d_placed.data() + echoes;
    for (const placed_echo *first = d_placed.data(), *end = first; first != last;
         first = end) {
        do {
            end++;
        } while (end != last && end->index < end[-1].index + length &&
                 end->index + length <= first->index + longest_fir);

        const gr_complex* const in = line.read(first->index);
        if (end - first > 1) {
            const size_t taps = sum_sincs(first, end);
            add_fir(in, d_real_taps.data(), taps, { 1, 0 }, out, count);
            add_fir(in, d_imag_taps.data(), taps, { 0, 1 }, out, count);
        } else if (first->step == 0) { // a whole delay is one tap
            const size_t lead = d_sinc.lead();
            add_fir(in + lead, d_sinc.weights(0) + lead, 1, first->gain, out, count);
        } else {
            add_fir(in, d_sinc.weights(first->step), length, first->gain, out, count);
        }
    }
}

//! Returns the number of taps.
size_t echo_filter::sum_sincs(const placed_echo* first, const placed_echo* end)
{
    const size_t length = d_sinc.length();
    const size_t taps = end[-1].index - first->index + length;
    std::fill_n(d_real_taps.begin(), taps, 0);
    std::fill_n(d_imag_taps.begin(), taps, 0);
    for (const placed_echo* echo = first; echo != end; echo++) {
        const auto [gain, index, step] = *echo;
        const float* const weights = d_sinc.weights(step);
        for (size_t j = 0, tap = index - first->index; j < length; j++, tap++) {
            d_real_taps[tap] += gain.real() * weights[j];
            d_imag_taps[tap] += gain.imag() * weights[j];
        }
    }
    return taps;
}

} // namespace gr::dcma::kernels
