// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/track.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr float distinct = 2.5f;    // times the highest peak that is left
constexpr float negligible = 0.02f; // of the noise's power
constexpr double max_clock_offset = 1e-3;
constexpr size_t tail_bits = estimator::segment_bits;

} // namespace

track::track(const pulse_bank& bank, const layout& shape, residual& samples)
    : d_shape(shape),
      d_replica(bank, shape, samples),
      d_estimator(shape),
      d_amplitudes(shape.pulses())
{
}

bool track::start(const search::peak& peak, carrier_finder& finder)
{
    const double period = d_shape.period + peak.drift;
    d_replica.place(
        { peak.position - (newer_half() + hop_bits / 2) * period, period, 0 });
    measure(0);
    const carrier model = finder.find(&d_amplitudes[newer_half()]);
    if (!model.distinct() || std::norm(model.gain) * model.density < 0.7f * peak.height) {
        return false;
    }
    d_state = state::tentative;
    d_first_level = std::abs(model.gain);
    d_on_trial = true;
    d_hops_sending = 0;
    d_drift_weight = d_window_weight = 0;
    d_estimator.start(model);
    update({ false, false, 0 });
    update({ false, true, 0 });
    refine(finder);
    update({ false, true, 0 });
    return true;
}

void track::stop()
{
    d_replica.withdraw();
    reset();
}

void track::reset()
{
    d_replica.forget();
    d_state = state::idle;
}

void track::slide()
{
    d_on_trial = !confirmed();
    d_hops_sending = sending() ? d_hops_sending + 1 : 0;
    d_drift_weight =
        confirmed() && !silent() ? 0.8 * d_drift_weight + d_window_weight : 0;
    const size_t count = nearest(d_shape.middle() + d_shape.period / 2) - d_shape.edge;
    d_replica.slide(count);
    d_estimator.slide(count);
    std::copy(d_amplitudes.begin() + count, d_amplitudes.end(), d_amplitudes.begin());
}

float track::update(const sweep& how)
{
    measure(how.fresh ? newer_half() - std::min(d_shape.edge, hop_bits) : 0);
    d_estimator.observe(d_amplitudes.data());
    if (how.learn) {
        d_estimator.learn();
    }
    d_estimator.decide(how.heat);
    return cancel();
}

void track::invert()
{
    d_estimator.invert();
    d_estimator.decide();
    cancel();
}

void track::measure(size_t first)
{
    for (size_t n = first; n < d_amplitudes.size(); n++) {
        d_amplitudes[n] = d_replica.measure(n);
    }
}

float track::cancel()
{
    float total = 0;
    for (size_t n = 0; n < d_amplitudes.size(); n++) {
        const gr_complex amplitude = d_estimator[n].amplitude;
        const float change =
            std::norm(amplitude - d_replica.cancelled(n)) / d_estimator.variance(n);
        if (change > negligible) {
            d_replica.cancel(n, amplitude);
            total += n >= d_shape.edge && n < end() ? change : 0;
        }
    }
    return total / (2 * hop_bits);
}

void track::refine(carrier_finder& finder)
{
    // A pulse stays for two windows, so a steady track loses nothing by skipping one.
    if (silent() || (settled() && d_hops_sending > 4 && d_hops_sending % 2)) {
        return;
    }
    // One after the other: in a chirp, a delay and a carrier offset look alike.
    move(retimed());
    move({ where().first, where().period, respun() });
    d_estimator.retune();
    if (!settled()) {
        reconsider(finder);
    }
}

//! Takes a new grid, if that is worth cancelling every pulse again.
void track::move(const grid& better)
{
    const auto shift = [&](size_t n) {
        return std::abs(better.position(n) - where().position(n));
    };
    const double error = 2 * std::max(shift(0), shift(end())) / d_shape.width +
                         std::abs(better.spin - where().spin) * d_replica.duration();
    if (std::pow(error * d_estimator.level(), 2) >
        2 * negligible * d_estimator.variance(newer_half())) {
        d_replica.place(better);
    }
}

//! With more users cancelled, or after a pause, another carrier may fit better.
void track::reconsider(carrier_finder& finder)
{
    const carrier model = finder.find(&d_amplitudes[newer_half()]);
    const double change = std::remainder(model.turn - d_estimator.turn(), 2 * M_PI);
    if (std::abs(change) > 0.012 && std::norm(model.gain) > 6 * model.variance &&
        model.density > 0.1f && std::abs(model.gain) > d_estimator.level() / 2) {
        if (d_on_trial) {
            d_estimator.start(model);
        } else {
            d_estimator.resume(model);
        }
    }
}

//! The grid that fits the pulses best: a weighted straight line through their delays.
grid track::retimed()
{
    // The sums of the normal equations, in 1/bandwidth and hops, starting from the
    // priors.
    double weights = 10, moment = 0, inertia = 0, delays = 0, slopes = 0;
    for (size_t n = d_shape.edge; n < end(); n++) {
        if (d_estimator[n].pulse > 0.3f) {
            const double precision = 5.0 / d_estimator.variance(n);
            const gr_complex amplitude = d_replica.cancelled(n);
            const double weight = precision * std::norm(amplitude);
            const double delay = precision *
                                 (d_replica.lateness(n) * std::conj(amplitude)).real() /
                                 d_shape.width;
            const double time = (double(n) - newer_half()) / hop_bits;
            weights += weight;
            moment += weight * time;
            inertia += weight * time * time;
            delays += delay;
            slopes += delay * time;
        }
    }
    d_window_weight = inertia - moment * moment / weights;
    const double slope = std::clamp((slopes - moment * delays / weights) /
                                        (d_window_weight + d_drift_weight + 10),
                                    -0.5,
                                    0.5);
    const double delay = std::clamp((delays - moment * slope) / weights, -0.5, 0.5);

    grid better = where();
    better.period = std::clamp(better.period + slope * d_shape.width / hop_bits,
                               d_shape.period * (1 - max_clock_offset),
                               d_shape.period * (1 + max_clock_offset));
    better.first +=
        delay * d_shape.width - newer_half() * (better.period - where().period);
    return better;
}

//! The turn a bit gives the spin but for whole cycles, which the pulses themselves show.
double track::respun()
{
    double rough = where().spin;
    if (!settled()) {
        double excess = 0, power = 1e-300;
        for (size_t n = newer_half(); n < end(); n++) {
            if (d_estimator.present(n)) {
                const gr_complex amplitude = d_replica.cancelled(n);
                excess += (d_replica.excess_spin(n) * std::conj(amplitude)).real();
                power += std::norm(amplitude);
            }
        }
        rough += std::clamp(excess / power * d_replica.duration(), -0.5, 0.5) /
                 d_replica.duration();
    }
    const double period = where().period;
    return rough + std::remainder(d_estimator.turn() - rough * period, 2 * M_PI) / period;
}

bool track::stands_out(const search::peak& rest, const track& sibling) const
{
    gr_complex mean;
    for (size_t n = newer_half(); n < end(); n++) {
        mean += d_estimator[n].amplitude / float(hop_bits);
    }
    const float own = power(newer_half(), hop_bits);
    const float rival =
        sibling.sending() == sending() ? sibling.power(newer_half(), hop_bits) : 0;
    return pulses(newer_half(), hop_bits) > 0 && own > distinct * rival &&
           (own > distinct * rest.power ||
            own - std::norm(mean) > distinct * rest.variance);
}

bool track::mirrors(const track& other) const
{
    if (2 * distinct * other.power() < power()) {
        return false;
    }
    for (const size_t first : { newer_half() - 1, newer_half(), newer_half() + 1 }) {
        size_t differences = 0;
        for (size_t bit = 0; bit < hop_bits; bit++) {
            differences += d_estimator.present(newer_half() + bit) !=
                           other.d_estimator.present(first + bit);
        }
        if (4 * differences < pulses(newer_half(), hop_bits)) {
            return true;
        }
    }
    return false;
}

bool track::settled() const
{
    float strays = 0;
    for (size_t n = newer_half(); n < end(); n++) {
        strays += d_estimator[n].stray;
    }
    return strays < 8 && confirmed() && d_hops_sending > 1 && sending() &&
           d_estimator.variance(end()) <
               2 * d_estimator.variance(newer_half() - tail_bits);
}

bool track::sending() const
{
    return !idle() && pulses(end() - tail_bits, tail_bits) > 4;
}

bool track::silent() const { return pulses(d_shape.edge, 2 * hop_bits) < 2; }

bool track::faded() const
{
    // A side lobe of another code shrinks until it fits nothing but noise.
    const float level = d_estimator.level(),
                margin = level < 0.75f * d_first_level ? 4 : 1.2f;
    for (size_t n = d_shape.edge; n < end(); n += estimator::segment_bits) {
        const bool clear = level * level > margin * d_estimator.variance(n);
        if (clear && (confirmed() || pulses(n, estimator::segment_bits) > 0)) {
            return false;
        }
    }
    return true;
}

size_t track::pulses(size_t first, size_t count) const
{
    size_t sum = 0;
    for (size_t n = first; n < first + count; n++) {
        sum += d_estimator.present(n);
    }
    return sum;
}

float track::power(size_t first, size_t count) const
{
    float sum = 0;
    for (size_t n = first; n < first + count; n++) {
        sum += std::norm(d_estimator[n].amplitude);
    }
    return idle() ? 0 : sum / count;
}

size_t track::nearest(double position) const
{
    const double index = std::round((position - where().first) / where().period);
    return std::clamp<double>(index, 0, d_amplitudes.size() - 1);
}

} // namespace gr::dcma::kernels::joint
