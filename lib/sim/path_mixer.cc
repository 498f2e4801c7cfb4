// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/path_mixer.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr int64_t steps = 256; // delays are rounded to 1/steps of a sample
constexpr size_t max_ports = 1000;
constexpr double max_delay = 1 << 24;
constexpr double max_buffered = 1 << 26;
constexpr size_t batch = 16384;
constexpr int64_t guard = 2; // samples, for every rounding of a position

DCMA_VECTORISE void add_filtered(const gr_complex* in,
                                 const float* weights,
                                 size_t length,
                                 gr_complex gain,
                                 gr_complex* out,
                                 size_t count)
{
    constexpr size_t tile = delay_line::overrun;
    for (size_t done = 0; done < count; done += tile) {
        const auto* x = reinterpret_cast<const float*>(in + done);
        float sums[2 * tile] = {};
        for (size_t j = 0; j < length; j++) {
#pragma omp simd
            for (size_t i = 0; i < 2 * tile; i++) {
                sums[i] += weights[j] * x[2 * j + i];
            }
        }
        for (size_t i = 0; i < std::min(tile, count - done); i++) {
            out[done + i] += gain * gr_complex(sums[2 * i], sums[2 * i + 1]);
        }
    }
}

template <typename T>
void check_shape(const matrix<T>& values, size_t rows, size_t columns)
{
    check_range("number of receivers", values.size(), rows, rows);
    for (const auto& row : values) {
        check_range("number of transmitters", row.size(), columns, columns);
    }
}

} // namespace

path_mixer::path_mixer(const matrix<gr_complex>& gains,
                       const matrix<double>& delays,
                       const std::vector<double>& carrier_offsets,
                       const std::vector<double>& clock_offsets,
                       double oversampling)
    : d_sinc(oversampling, steps), d_delays(delays), d_clock_offsets(clock_offsets)
{
    check_range("number of receivers", delays.size(), 1, max_ports);
    const size_t count =
        check_range("number of transmitters", delays[0].size(), 1, max_ports);
    check_shape(delays, outputs(), count);
    check_range("number of carrier offsets", carrier_offsets.size(), count, count);
    check_range("number of clock offsets", clock_offsets.size(), count, count);

    double buffered = 0;
    for (size_t k = 0; k < count; k++) {
        check_range("carrier offset in cycles a sample", carrier_offsets[k], -0.5, 0.5);
        check_range("clock offset", clock_offsets[k], -1e-3, 1e-3);
        extent extent{ max_delay, 0 };
        for (const auto& row : delays) {
            check_range("delay in samples", row[k], 0, max_delay);
            extent = { std::min(extent.shortest, row[k]),
                       std::max(extent.longest, row[k]) };
        }
        buffered += extent.longest - extent.shortest;
        d_extents.push_back(extent);
    }
    check_range("sum of the delay spreads in samples", buffered, 0, max_buffered);

    const size_t reach = d_sinc.length() + 2 * guard;
    for (size_t k = 0; k < count; k++) {
        const double spread = d_extents[k].longest - d_extents[k].shortest;
        d_lines.emplace_back(
            1.25 * spread + batch + reach, 2 * reach, carrier_offsets[k]);
    }
    set_gains(gains);
}

void path_mixer::set_gains(const matrix<gr_complex>& gains)
{
    check_shape(gains, outputs(), inputs());
    for (const auto& row : gains) {
        for (const auto gain : row) {
            check_range("path gain", std::abs(gain), 0, 1e9);
        }
    }
    d_gains = gains;
}

void path_mixer::reset()
{
    d_time = 0;
    for (auto& line : d_lines) {
        line.reset();
    }
}

size_t path_mixer::write(size_t input, const gr_complex* in, size_t count)
{
    return d_lines[input].write(in, count);
}

//! Output samples that this input's samples so far allow.
size_t path_mixer::ready(size_t input) const
{
    if (d_lines[input].end() == 0) {
        return 0; // an empty stream must give an empty output, whatever its delay
    }
    const double usable = d_lines[input].end() - int64_t(d_sinc.length() / 2) - guard;
    const double until =
        usable / (1 + d_clock_offsets[input]) + d_extents[input].shortest;
    return std::max<int64_t>(int64_t(until) - d_time, 0);
}

//! While some input is open, nothing limits the output.
int64_t path_mixer::last_arrival() const
{
    int64_t last = 0;
    for (size_t k = 0; k < inputs(); k++) {
        if (!d_lines[k].closed()) {
            return std::numeric_limits<int64_t>::max();
        }
        if (const int64_t length = d_lines[k].length()) {
            const double end = length / (1 + d_clock_offsets[k]) + d_extents[k].longest;
            last = std::max<int64_t>(last, std::ceil(end - 1e-6));
        }
    }
    return last;
}

size_t path_mixer::mix(gr_complex* const* out, size_t space)
{
    for (size_t k = 0; k < inputs(); k++) {
        if (d_lines[k].closed()) {
            d_lines[k].write(nullptr, 0);
        }
        space = std::min(space, ready(k));
    }
    const size_t count = std::clamp<int64_t>(last_arrival() - d_time, 0, space);

    for (size_t i = 0; i < outputs(); i++) {
        std::fill_n(out[i], count, 0);
        for (size_t k = 0; k < inputs(); k++) {
            if (d_gains[i][k] != gr_complex(0)) {
                add_path(i, k, out[i], count);
            }
        }
    }
    d_time += count;
    for (size_t k = 0; k < inputs(); k++) {
        const double oldest = (d_time - d_extents[k].longest) * (1 + d_clock_offsets[k]);
        d_lines[k].release(int64_t(oldest) - int64_t(d_sinc.lead()) - guard);
    }
    return count;
}

void path_mixer::add_path(size_t output,
                          size_t input,
                          gr_complex* out,
                          size_t count) const
{
    const double delay = d_delays[output][input];
    const double skew = d_clock_offsets[input];
    // One set of weights serves until the clock has slipped by a step.
    const int64_t hold = std::min(1 / (steps * std::abs(skew) + 1e-12), 1e9);
    const int64_t end = d_time + count;
    const int64_t first_heard = delay - d_sinc.length();

    for (int64_t time = std::max(d_time, first_heard); time < end;) {
        const int64_t segment = time - time % hold;
        const int64_t run = std::min(segment + hold, end) - time;
        const double shift = (segment + (hold - 1) / 2.0 - delay) * skew - delay;
        const int64_t position = std::llround(shift * steps);
        const int64_t step = position & (steps - 1);
        const int64_t index = time + (position - step) / steps - int64_t(d_sinc.lead());
        const size_t skip = step == 0 ? d_sinc.lead() : 0; // a whole delay is one tap
        add_filtered(d_lines[input].read(index + skip),
                     d_sinc.weights(step) + skip,
                     step == 0 ? 1 : d_sinc.length(),
                     d_gains[output][input],
                     out + (time - d_time),
                     run);
        time += run;
    }
}

} // namespace gr::dcma::kernels
