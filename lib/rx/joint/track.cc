// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/track.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::dcma::kernels::joint {

namespace {

// What all the tracks may leave uncancelled, as a share of the noise: 0.09 dB for their
// templates' errors, and as much for changes too small to subtract.
constexpr double allowance = 0.02;

// Of the noise's energy in one dimension, what one symbol may leave.
constexpr double most_left = 0.25;

// Of a template's energy. A lone user loses 0.04 dB; no bank is truer than 50 dB.
constexpr double loosest = 1e-2, tightest = 1e-5;

// Above this, two equal templates have only one way to share a mark.
constexpr float melting_point = 0.5f;

// In one window, and the windows from one to the next.
constexpr size_t max_lessons = 24, longest_rest = 8;

} // namespace

track::track(const layout& shape,
             std::shared_ptr<const signature> code,
             size_t max_shifts)
    : d_code(std::move(code)),
      d_pulses(shape, *d_code, max_shifts),
      d_symbols(shape.symbols()),
      d_channel(shape, *d_code),
      d_reader(shape.symbols()),
      d_segments(shape.segments())
{
}

void track::begin(const gr_complex* gains,
                  const grid& where,
                  double carrier,
                  const residual& air,
                  workspace& scratch)
{
    d_channel.start(gains, air.shape().antennas);
    restart(where, carrier, scratch);
    d_symbols.clear_level();
    measure(air);
}

void track::inherit(const track& other,
                    const std::optional<lone_path>& path,
                    const layout& shape,
                    workspace& scratch)
{
    grid where = other.d_pulses.where();
    if (path) {
        d_channel.start(path->gains.data(), shape.antennas);
        where.first += path->delay;
    } else {
        d_channel = other.d_channel;
    }
    d_symbols = other.d_symbols;
    d_unrivalled = true;
    restart(where, other.d_pulses.carrier(), scratch);
}

//! Makes a rough template of the channel's paths, and forgets the past.
void track::restart(const grid& where, double carrier, workspace& scratch)
{
    d_pulses.shape(*d_code, d_channel.gains(), where, carrier, 3 * loosest, scratch);
    d_age = d_silence = d_lessons = d_rest = 0;
    d_last_rest = 1;
    d_confirmed = d_untried = false;
    d_reader.forget();
}

bool track::mature(const residual& air,
                   const crowd& others,
                   bool unrivalled,
                   workspace& scratch)
{
    d_unrivalled = unrivalled;
    // Even poor decisions show more paths, which make the next decisions better.
    constexpr int most_rounds = 3;
    for (int round = 0; round < most_rounds && (round == 0 || faint()); round++) {
        if (!d_channel.learn(*d_code, air, d_pulses, d_symbols, true, scratch)) {
            return false;
        }
        take_template(air, others, scratch);
        d_reader.forget();
        measure(air);
        d_symbols.update(others.steady_power);
        d_symbols.retune();
        d_symbols.update(others.steady_power);
    }
    return !spent();
}

bool track::admit(const residual& air, const crowd& others, bool confirmed)
{
    if (measure(air)) {
        gr_complex found;
        float claimed = 0;
        for (size_t n = 0; n < segments() * segment_symbols; n++) {
            found += d_symbols.observed(n) * std::conj(d_symbols.amplitudes()[n]);
            claimed += std::norm(d_symbols.amplitudes()[n]);
        }
        if (!(found.real() > 0.7f * claimed)) {
            return false;
        }
        d_symbols.update(others.steady_power);
    }
    d_idle = false;
    d_confirmed = confirmed;
    d_lesson_noise = INFINITY;
    stage(air, others);
    return true;
}

void track::stop()
{
    d_pulses.withdraw();
    d_idle = true;
    d_confirmed = false;
}

void track::reset()
{
    d_pulses.forget();
    d_idle = true;
    d_confirmed = false;
}

void track::slide(const layout& shape, workspace& scratch)
{
    // It keeps a little more than the newer half, since the lane's clock is not its own.
    const size_t count = nearest(shape.slot_start(shape.hop) + shape.period / 4.0);
    d_silence = silent() ? d_silence + 1 : 0;
    d_age++;
    d_rest -= d_rest > 0;
    d_lessons = 0;
    d_lesson_noise = INFINITY;
    d_pulses.slide(*d_code, count, scratch);
    d_symbols.slide(count);
    d_channel.clock().slide(shape);
    d_reader.slide(shape, count);
}

void track::update(const residual& air,
                   const crowd& others,
                   lesson learn,
                   replica& retired,
                   workspace& scratch)
{
    const bool due = young() ? learn != lesson::none && d_lessons < max_lessons &&
                                   air.noise() < 0.7f * d_lesson_noise
                             : learn == lesson::if_due && d_lessons == 0 &&
                                   (d_rest == 0 || !d_symbols.fits());
    // While offsets matter, so does every symbol: their mean shows the polarity.
    const bool thorough = others.steady_power * d_pulses.energy(air) > air.noise() / 10;
    if (std::exchange(d_shaken, false)) {
        d_untried = true;
        return stage(air, others);
    }
    const float warmth = others.temperature * d_code->concentration();
    const float temperature = warmth > coldest ? std::min(warmth, melting_point) : 0;
    // Only a cold round fits the offsets, which undo a wrong change of polarity.
    const bool whole = temperature > 0 || std::exchange(d_untried, false) || due;
    if (!measure(air, thorough) && !d_restless && !whole) {
        return;
    }
    const size_t undecided = young() ? 0 : segments() / 2 - 1;
    size_t first = 0;
    if (young() || whole) {
        d_symbols.update(others.steady_power, { temperature, undecided });
    } else {
        first = d_symbols.update_what_changed(others.steady_power);
    }
    d_confirmed = d_confirmed || proven();
    if (due && !silent() && this->learn(air, others, scratch)) {
        reshape(air, others, retired, scratch);
    } else {
        stage(air, others, first);
    }
}

//! Returns whether the template should be made anew.
bool track::learn(const residual& air, const crowd& others, workspace& scratch)
{
    d_lessons++;
    d_lesson_noise = air.noise();
    if (d_confirmed && !d_symbols.fits()) {
        const size_t count = segments() * segment_symbols;
        for (size_t n = 0; n < count; n++) {
            scratch.symbols[n] = d_symbols.mark(n) * d_symbols.observed(n);
        }
        const auto guess = scratch.carrier.fit_envelope(
            scratch.symbols.data(),
            scratch.lines.estimate(scratch.symbols.data(), count).frequency,
            air.noise() / d_pulses.energy(air));
        if (guess) {
            d_symbols.try_start(*guess, others.steady_power);
        }
    }
    const bool learnt =
        d_channel.learn(*d_code, air, d_pulses, d_symbols, young(), scratch);
    d_symbols.retune();
    if (!learnt) {
        return false;
    }
    const double allowed = tolerance(air, others);
    const double mismatch =
        d_channel.mismatch() +
        std::pow((carrier() - d_pulses.carrier()) * d_code->duration(), 2);
    const double chance = allowed + d_channel.uncertainty();
    if (mismatch > 5 * chance) {
        // The decisions were made with a poor template, so there is more to learn.
        d_lesson_noise = INFINITY;
        d_age = mismatch > 10 * loosest ? std::min<size_t>(d_age, 1) : d_age;
    }
    // The longer that a template has held, the longer it is likely to.
    d_last_rest = young() || mismatch > 2 * chance ? 1
                  : mismatch > chance ? d_last_rest
                                      : std::min(2 * d_last_rest, longest_rest);
    d_rest = d_last_rest;
    return mismatch > chance || allowed < d_pulses.tolerance() / 3;
}

void track::reshape(const residual& air,
                    const crowd& others,
                    replica& retired,
                    workspace& scratch)
{
    d_pulses.withdraw();
    retired = d_pulses;
    retired.set_net_share(0);
    d_pulses.commit();
    d_pulses.set_net_share(d_channel.mismatch() + d_pulses.tolerance());
    take_template(air, others, scratch);
    if (young()) {
        d_reader.forget();
    }
    stage(air, others);
}

void track::take_template(const residual& air, const crowd& others, workspace& scratch)
{
    const grid where = d_channel.clock().adopt(air.shape(), d_pulses.where());
    const double allowed = tolerance(air, others), omega = carrier();
    // A template that grew by more than this is too new to be subtracted unchecked.
    constexpr float most_growth = 2;
    d_symbols.rescale(std::min(d_channel.normalise(), most_growth));
    d_pulses.shape(*d_code, d_channel.gains(), where, omega, allowed, scratch);
}

double track::tolerance(const residual& air, const crowd& others) const
{
    const double own = std::pow(d_symbols.level(), 2) * d_pulses.energy(air) / 2;
    const double share =
        allowance * air.noise() * air.shape().dimensions() / others.tracks;
    return std::clamp(share / own, tightest, loosest);
}

void track::stage(const residual& air, const crowd& others, size_t first)
{
    const double share = allowance * air.shape().dimensions() / others.tracks;
    d_restless =
        d_reader.stage(air, d_symbols, d_pulses, std::min(share, most_left), first);
}

void track::feed_back(residual& air, size_t stripe) const
{
    const size_t count = segments() * segment_symbols / air.stripes();
    const float scale = 1 / air.shape().dimensions();
    for (size_t n = stripe * count; n < (stripe + 1) * count; n++) {
        const float mark = d_symbols.mark(n);
        air[n].feedback += scale * mark * (1 - mark) * d_symbols.sinr(n);
    }
}

bool track::shake()
{
    d_shaken = !silent() && d_symbols.invert_if_leaning();
    return d_shaken;
}

double track::carrier() const
{
    // The symbols tell ω only up to whole cycles a period.
    const double period = d_pulses.where().period, old = d_pulses.carrier();
    return old + std::remainder(d_symbols.frequency() - old * period, 2 * M_PI) / period;
}

} // namespace gr::dcma::kernels::joint
