// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/path_mixer.h"

#include "core/checks.h"
#include "core/split_mix.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr size_t max_ports = 1000;
constexpr double max_delay = 1 << 24;
constexpr double max_buffered = 1 << 26;
// How far an input may run ahead of the output, in samples: its share, within bounds.
constexpr size_t all_batches = 1 << 20, shortest_batch = 4096, longest_batch = 16384;
constexpr int64_t guard = 2; // samples, for every rounding of a position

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
    : d_filter(oversampling), d_delays(delays), d_clock_offsets(clock_offsets)
{
    check_range("number of receivers", delays.size(), 1, max_ports);
    const size_t count =
        check_range("number of transmitters", delays[0].size(), 1, max_ports);
    check_shape(delays, outputs(), count);
    check_range("number of carrier offsets", carrier_offsets.size(), count, count);
    check_range("number of clock offsets", clock_offsets.size(), count, count);

    for (size_t k = 0; k < count; k++) {
        d_lines.emplace_back(carrier_offsets[k]);
        check_range("clock offset", clock_offsets[k], -1e-3, 1e-3);
        for (const auto& row : delays) {
            check_range("delay in samples", row[k], 0, max_delay);
        }
    }
    set_responses(matrix<multipath>(outputs(), std::vector<multipath>(count)));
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

void path_mixer::set_responses(matrix<multipath> responses)
{
    check_shape(responses, outputs(), inputs());
    constexpr double far = std::numeric_limits<double>::infinity();
    std::vector<extent> extents(inputs(), { far, -far });
    double buffered = 0;
    for (size_t k = 0; k < inputs(); k++) {
        auto& [shortest, longest] = extents[k];
        for (size_t i = 0; i < outputs(); i++) {
            shortest = std::min(shortest, d_delays[i][k] + responses[i][k].shortest());
            longest = std::max(longest, d_delays[i][k] + responses[i][k].longest());
        }
        buffered += longest - shortest;
    }
    check_range("sum of the delay spreads in samples", buffered, 0, max_buffered);
    d_extents = std::move(extents);
    d_responses = std::move(responses);
    reserve_lines();
}

void path_mixer::set_phase_noise(const std::vector<double>& linewidths, uint64_t seed)
{
    check_range("number of linewidths", linewidths.size(), inputs(), inputs());
    for (size_t k = 0; k < inputs(); k++) {
        // The first streams of a seed are left to the outputs' noise.
        d_lines[k].carrier().set_phase_noise(linewidths[k],
                                             stream_seed(seed, max_ports + k));
    }
}

void path_mixer::reserve_lines()
{
    const size_t batch =
        std::clamp(all_batches / inputs(), shortest_batch, longest_batch);
    const size_t reach = d_filter.sinc().length() + 2 * guard;
    for (size_t k = 0; k < inputs(); k++) {
        const double spread = 1.25 * (d_extents[k].longest - d_extents[k].shortest);
        // Nothing is read until the earliest echo is about to arrive.
        const int64_t first_read = -(spread + 2 * reach);
        d_lines[k].reserve(std::max(oldest_needed(k), first_read),
                           spread + batch + 3 * reach);
    }
}

int64_t path_mixer::oldest_needed(size_t input) const
{
    const double oldest =
        (d_time - d_extents[input].longest) * (1 + d_clock_offsets[input]);
    return int64_t(oldest) - int64_t(d_filter.sinc().lead()) - guard;
}

void path_mixer::reset()
{
    d_time = 0;
    for (auto& line : d_lines) {
        line.reset();
    }
    reserve_lines();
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
    const double usable =
        d_lines[input].end() - int64_t(d_filter.sinc().length() / 2) - guard;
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
                const echo_filter::route route{ d_gains[i][k],
                                                d_delays[i][k],
                                                d_clock_offsets[k] };
                d_filter.add(d_lines[k], route, d_responses[i][k], d_time, out[i], count);
            }
        }
    }
    d_time += count;
    for (size_t k = 0; k < inputs(); k++) {
        d_lines[k].release(oldest_needed(k));
    }
    return count;
}

} // namespace gr::dcma::kernels
