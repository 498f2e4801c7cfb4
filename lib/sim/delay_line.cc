// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/delay_line.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

constexpr size_t turn_table = 512;

gr_complex phasor(long double cycles)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * double(cycles - std::floor(cycles))));
}

DCMA_VECTORISE void multiply(const gr_complex* in,
                             const gr_complex* turns,
                             gr_complex base,
                             gr_complex* out,
                             size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] * (turns[i] * base);
    }
}

} // namespace

delay_line::delay_line(size_t capacity, size_t lookback, double carrier_offset)
    : d_lookback(lookback),
      d_carrier_offset(carrier_offset),
      d_samples(lookback + capacity + overrun)
{
    for (size_t i = 0; carrier_offset != 0 && i < turn_table; i++) {
        d_turns.push_back(phasor(carrier_offset * i));
    }
    reset();
}

void delay_line::reset()
{
    std::fill(d_samples.begin(), d_samples.end(), 0);
    d_start = d_needed = -int64_t(d_lookback);
    d_end = d_length = 0;
    d_closed = false;
}

void delay_line::release(int64_t index) { d_needed = std::clamp(index, d_needed, d_end); }

size_t delay_line::write(const gr_complex* in, size_t count)
{
    const auto room = [this] { return d_samples.size() - overrun - (d_end - d_start); };
    if ((d_closed || count > room()) && d_needed > d_start) {
        std::copy(read(d_needed), read(d_end), d_samples.begin());
        d_start = d_needed;
    }
    gr_complex* free = &d_samples[d_end - d_start];
    if (d_closed) {
        std::fill_n(free, room(), 0);
        d_end += room();
        return 0;
    }
    count = std::min(count, room());
    if (d_turns.empty()) {
        std::copy_n(in, count, free);
    } else {
        rotate(in, free, count);
    }
    d_length = d_end += count;
    return count;
}

// The phase comes from the sample's index, so it never drifts or depends on the cuts.
void delay_line::rotate(const gr_complex* in, gr_complex* out, size_t count) const
{
    for (size_t done = 0; done < count;) {
        const size_t entry = (d_end + done) % turn_table;
        const size_t run = std::min(count - done, turn_table - entry);
        const long double origin = d_end + done - entry;
        multiply(in + done,
                 &d_turns[entry],
                 phasor(origin * d_carrier_offset),
                 out + done,
                 run);
        done += run;
    }
}

} // namespace gr::dcma::kernels
