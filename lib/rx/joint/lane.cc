// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/lane.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

//! The energy that a track has cancelled from a symbol on, over one segment.
float energy_ahead(const track& one, double position, const layout& shape)
{
    const size_t first = one.nearest(position);
    float sum = 0;
    for (size_t n = first; n < std::min(first + segment_symbols, shape.symbols()); n++) {
        sum += std::norm(one.symbols().amplitudes()[n]);
    }
    return sum;
}

//! The SINR that soft values are scaled to.
float usual_sinr(const track& one, const layout& shape)
{
    float sum = 0;
    for (size_t j = 0; j < shape.segments(); j++) {
        sum += one.symbols()[j].sinr;
    }
    // Past 10 dB a decision is as good as certain, and the decoder's range is limited.
    return std::min(sum / shape.segments(), 10.0f);
}

//! Where a user is drowned, there is no mark.
bool is_mark(const symbol_estimator& symbols, size_t n)
{
    return std::min(symbols.mark(n), symbols.sinr(n)) > 0.5f;
}

} // namespace

lane::lane(const layout& shape, size_t pulse_length, size_t taps)
    : d_lead((pulse_length - 1) / 2.0),
      d_overhang(std::min<double>(pulse_length, shape.period * shape.step) / 2)
{
    d_decisions.reserve(2 * shape.hop + 2);
    d_gains.reserve(shape.antennas * taps);
}

void lane::restart(const layout& shape, sample_time start)
{
    d_next = start + (d_lead - d_overhang + shape.period * shape.step / 2);
    d_track = 0;
}

void lane::read(const track_pair& tracks,
                const layout& shape,
                const intake& stream,
                bool ended)
{
    const double middle = shape.slot_start(shape.hop);
    const double last =
        ended ? stream.position(sample_time{ stream.taken() } + (d_overhang - d_lead - 1))
              : INFINITY;
    // A track may pull the last symbol back into the stream.
    const double end = middle + (last < middle ? shape.period : 0);
    const sample_time origin = stream.time(0) - d_lead;
    const auto sample_at = [origin, step = stream.resampler().step()](double position) {
        return origin.whole + int64_t(origin.fraction + position * step + 0.5);
    };

    d_decisions.clear();
    double next = stream.position(d_next);
    if (!tracks[0].confirmed() && !tracks[1].confirmed()) {
        for (; next < end; next += shape.period) {
            if (next <= last) {
                d_decisions.emplace_back().sample = sample_at(next);
            }
        }
        d_next = stream.time(next);
        return;
    }

    const bool audible[] = { !tracks[0].silent(), !tracks[1].silent() };
    const float scale[] = { 1 / usual_sinr(tracks[0], shape),
                            1 / usual_sinr(tracks[1], shape) };
    const track* previous = nullptr;
    for (size_t n = 0; next < end; next += shape.period) {
        decision& symbol = d_decisions.emplace_back();
        const track& from = choose(tracks, next, shape);
        n = &from == previous ? n + 1 : from.nearest(next);
        previous = &from;
        const auto& symbols = from.symbols();
        next = from.pulses().where().position(n);
        symbol.sample = sample_at(next);
        symbol.soft = symbols.soft(n) * std::min(symbols.sinr(n) * scale[d_track], 1.0f);
        symbol.gap = 1 - symbols.mark(n);
        symbol.track = d_track;
        symbol.power = symbols.envelope(n) * symbols.envelope(n);
        symbol.mark = is_mark(symbols, n);
        symbol.locked = audible[d_track];
        if (next > last) {
            d_decisions.pop_back();
        }
    }
    d_next = stream.time(next);
    if (tracks[d_track].confirmed() && audible[d_track]) {
        note_gains(tracks[d_track], shape);
    }
}

void lane::note_gains(const track& source, const layout& shape)
{
    const float scale = source.symbols().level() / source.code().amplitude();
    const gr_complex* gains = source.channel().gains();
    d_gains.assign(gains, gains + shape.antennas * source.code().taps());
    for (auto& gain : d_gains) {
        gain *= scale;
    }
}

//! The confirmed track for the next symbol: a new one takes over with its first mark.
const track& lane::choose(const track_pair& tracks, double position, const layout& shape)
{
    const track &current = tracks[d_track], &other = tracks[1 - d_track];
    if (other.confirmed() &&
        (!current.confirmed() || (is_mark(other.symbols(), other.nearest(position)) &&
                                  energy_ahead(other, position, shape) >
                                      2 * energy_ahead(current, position, shape)))) {
        d_track = 1 - d_track;
    }
    return tracks[d_track];
}

} // namespace gr::dcma::kernels::joint
