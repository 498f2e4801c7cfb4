// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/detector.h"

#include "channel/delay_spread.h"
#include "core/checks.h"
#include "rx/joint/footprint.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::dcma::kernels::joint {

namespace {

size_t longest_pulse(const pulse_list& pulses)
{
    check_range("number of codes", pulses.size(), 1, max_users);
    size_t length = 0;
    for (const auto& pulse : pulses) {
        length = std::max(length, check_taps(pulse).size());
    }
    return length;
}

size_t affordable_shifts(const layout& shape,
                         const pulse_list& pulses,
                         const detector::settings& settings)
{
    footprint memory(shape, settings.threads, settings.packets);
    for (const auto& pulse : pulses) {
        memory.add_code(pulse.size());
    }
    return memory.affordable_shifts();
}

//! The layout for some pulses, unless it would need too much memory.
layout checked_layout(const pulse_list& pulses, const detector::settings& settings)
{
    const layout shape(settings.samples_per_bit,
                       settings.oversampling,
                       longest_pulse(pulses),
                       pulses.size(),
                       settings.antennas);
    affordable_shifts(shape, pulses, settings);
    return shape;
}

} // namespace

detector::detector(const pulse_list& pulses, const settings& settings)
    : d_settings(settings),
      d_longest_pulse(longest_pulse(pulses)),
      d_shape(checked_layout(pulses, settings)),
      d_state(blank_state()),
      d_taps(d_shape.antennas * (2 * d_shape.reach + 1))
{
    if (settings.packets) {
        d_spare = blank_state();
    }
    set_pulses(pulses);
}

detector::state detector::blank_state() const
{
    const front_end::settings front{ d_settings.samples_per_bit,
                                     d_settings.oversampling,
                                     d_longest_pulse,
                                     d_settings.packets };
    return { intake(d_shape, front), { residual(d_shape), {} }, {} };
}

void detector::set_pulses(const pulse_list& pulses)
{
    check_range("pulse length (make the receiver with the longest code in its list)",
                longest_pulse(pulses),
                1,
                d_shape.room);
    const size_t shifts = affordable_shifts(d_shape, pulses, d_settings);

    signature_list codes;
    std::vector<size_t> origins; // each pulse's old place, or users() if it is new
    decimator resampler = d_state.stream.resampler();
    for (const auto& pulse : pulses) {
        const auto same = std::find_if(d_codes.begin(), d_codes.end(), [&](auto& code) {
            return code->original() == pulse &&
                   std::count(codes.begin(), codes.end(), code) == 0;
        });
        origins.push_back(same - d_codes.begin());
        codes.push_back(same != d_codes.end() ? *same
                                              : std::make_shared<const signature>(
                                                    pulse, d_shape, resampler));
    }
    d_solver = std::make_unique<solver>(d_shape, codes, shifts, d_settings.threads);

    for (state* each : { &d_state, d_spare ? &*d_spare : nullptr }) {
        if (!each) {
            continue;
        }
        std::vector<track_pair> tracks;
        std::vector<lane> lanes;
        for (size_t user = 0; user < codes.size(); user++) {
            const size_t origin = origins[user], length = pulses[user].size();
            if (origin < users()) {
                tracks.push_back(std::move(each->window.users[origin]));
                lanes.push_back(std::move(each->lanes[origin]));
            } else {
                tracks.push_back({ track(d_shape, codes[user], shifts),
                                   track(d_shape, codes[user], shifts) });
                lanes.emplace_back(d_shape, length, codes[user]->taps());
                lanes.back().restart(d_shape,
                                     each->stream.undecided(d_shape, each->solved));
            }
        }
        each->window.users = std::move(tracks);
        each->lanes = std::move(lanes);
    }
    d_codes = std::move(codes);
}

void detector::begin_step()
{
    if (std::exchange(d_state.solved, false)) {
        d_solver->slide(d_state.window);
        d_state.stream.slide(d_shape);
        for (auto& lane : d_state.lanes) {
            lane.clear();
        }
    }
}

size_t detector::process(const gr_complex* const* in, size_t count)
{
    begin_step();
    count = d_state.stream.fill(d_state.window.air, in, count);
    if (d_state.stream.full(d_state.window.air)) {
        solve(false);
    }
    return count;
}

bool detector::finish()
{
    begin_step();
    auto& [stream, window, lanes, solved] = d_state;
    if (stream.taken() > 0 && stream.position({ stream.taken() }) > d_shape.margin) {
        stream.close();
        stream.fill(window.air, nullptr, 0);
        solve(true);
        return true;
    }
    stream.reset(d_shape);
    window.air.clear();
    window.steady_power = window.windows = 0;
    for (size_t user = 0; user < users(); user++) {
        lanes[user].restart(d_shape, {});
        for (auto& one : window.users[user]) {
            one.reset();
        }
    }
    return false;
}

void detector::solve(bool ended)
{
    const double slots =
        (d_state.stream.position({ d_state.stream.taken() }) - d_shape.margin) /
        d_shape.period;
    d_state.window.segments =
        std::clamp<double>(slots / segment_symbols, 2, d_shape.segments());
    d_solver->solve(d_state.window);
    d_solver->pool().for_each(users(), [&](size_t user, size_t) {
        d_state.lanes[user].read(
            d_state.window.users[user], d_shape, d_state.stream, ended);
    });
    d_state.solved = true;
}

double detector::carrier_offset(size_t user, const decision& symbol) const
{
    return d_state.window.users[user][symbol.track].carrier() / (2 * M_PI * d_shape.step);
}

double detector::delay_spread(size_t user, const decision& symbol)
{
    const auto& channel = d_state.window.users[user][symbol.track].channel();
    const size_t length = d_taps.size() / antennas();
    for (size_t a = 0; a < antennas(); a++) {
        const size_t taps = d_codes[user]->taps();
        sample_response(channel.gains() + a * taps,
                        taps,
                        d_shape.oversampling,
                        1,
                        &d_taps[a * length],
                        length);
    }
    return d_shape.step * kernels::delay_spread(
                              d_taps.data(), antennas(), length, d_shape.oversampling, 0);
}

std::vector<std::vector<gr_complex>> detector::response(size_t user) const
{
    check_range("user", user, 0, users() - 1);
    const auto& gains = d_state.lanes[user].latest_gains();
    const size_t taps = gains.size() / antennas();
    const size_t length = taps ? 2 * std::floor(d_shape.reach * d_shape.step) + 1 : 0;
    std::vector rows(antennas(), std::vector<gr_complex>(length));
    for (size_t a = 0; a < antennas() && taps > 0; a++) {
        sample_response(&gains[a * taps],
                        taps,
                        d_shape.oversampling,
                        1 / d_shape.step,
                        rows[a].data(),
                        length);
    }
    return rows;
}

} // namespace gr::dcma::kernels::joint
