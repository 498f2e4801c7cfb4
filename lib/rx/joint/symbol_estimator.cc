// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/symbol_estimator.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// Priors that leave room for a surprise.
constexpr float least_density = 0.01f, least_incoherence = 1e-3f;

// The variance of a step from one segment to the next, for a level of 1.
constexpr float fastest_gain = 2;

// Under this SINR a nimble gain would fit the noise, and slip by half a cycle. It may
// then walk only as fast as 20 Hz of Doppler makes it on the default link.
constexpr float clear_sinr = 6, fastest_faint_gain = 2e-3f;

// In silence, noise passes for a faint mark now and then, and would drag the level down
// to itself. So a segment teaches nothing unless it has this many marks, or one of this
// SINR.
constexpr float fewest_marks = 2.5f, clear_mark = 25;

// The deepest fade that is told from silence. Its marks err one time in nine.
constexpr float faintest_sinr = 3;

// A symbol errs once in 2,000 at this SINR, and the gain of a half is known to 1/1,000.
constexpr float settled_sinr = 22;

constexpr int starting_rounds = 4;

gr_complex unit(gr_complex z) { return z / std::sqrt(std::norm(z) + 1e-30f); }

} // namespace

symbol_estimator::symbol_estimator(size_t symbols)
    : d_symbols(symbols),
      d_model{ std::vector<segment>(symbols / width) },
      d_fallback(d_model),
      d_rows(rows * symbols),
      d_phases(symbols / width),
      d_levels(d_phases),
      d_offsets(d_phases),
      d_pulls(d_phases.size())
{
}

void symbol_estimator::start(const carrier& guess, float steady_power)
{
    const float level = std::abs(guess.gain);
    std::fill(d_model.segments.begin(),
              d_model.segments.end(),
              segment{ guess.gain / level,
                       1,
                       0,
                       0.5f,
                       guess.coherent ? least_incoherence : 0.5f,
                       0,
                       0,
                       1 });
    d_model.frequency = guess.frequency;
    d_model.level = level;
    d_model.noise_scale = 1;
    d_model.inverted = 0;
    d_known = 0;
    make_ramp();
    if (guess.coherent) {
        guess_offsets();
    }
    for (int round = 0; round < starting_rounds; round++) {
        update(steady_power);
        retune();
    }
    update(steady_power);
}

void symbol_estimator::try_start(const carrier& guess, float steady_power)
{
    const double before = log_likelihood();
    d_fallback = d_model;
    start(guess, steady_power);
    if (!(log_likelihood() > before)) {
        d_model = d_fallback;
        d_known = 0;
        make_ramp();
        update(steady_power);
    }
}

void symbol_estimator::slide(size_t count)
{
    auto& segments = d_model.segments;
    const auto onward = std::polar<float>(1, d_model.frequency * count);
    for (size_t j = 0; j < segments.size(); j++) {
        segments[j] = segments[std::min(j + segments.size() / 2, segments.size() - 1)];
    }
    for (auto& segment : segments) {
        segment.phase *= onward;
        segment.offset *= onward;
    }
    for (int name = 0; name < u_real; name++) {
        float* values = row(row_name(name));
        std::copy(values + count, values + symbols(), values);
    }
    d_known = symbols() - count;
    d_unchanged = d_unchanged < symbols() ? 0 : d_known;
}

void symbol_estimator::update(float steady_power, annealing heat)
{
    iterate(0, steady_power, heat);
}

size_t symbol_estimator::update_what_changed(float steady_power)
{
    // The last segment of the older half hears the pulses of the newer.
    const auto& segments = d_model.segments;
    const size_t older = segments.size() / 2 - 1;
    const bool settled = d_unchanged >= older * width &&
                         polarity_variance() * best_sinr < std::pow(d_model.level, 2) &&
                         std::all_of(
                             &segments[0],
                             &segments[older],
                             [](auto& segment) { return segment.sinr > settled_sinr; });
    iterate(settled * older, steady_power, {});
    return settled * older * width;
}

void symbol_estimator::iterate(size_t first, float steady_power, annealing heat)
{
    derotate(first);
    // Decisions that were softened on purpose would mislead the fit.
    const bool fit = heat.temperature == 0;
    if (d_known > 0 && fit) {
        fit_offsets(first, steady_power);
    }
    decide(first, heat);
    if (fit) {
        fit_gain(first);
    }
    expect(first);
    d_known = symbols();
    d_unchanged = fit ? symbols() : 0;
}

void symbol_estimator::make_ramp()
{
    const auto ramp = pair(ramp_real);
    ramp.real[0] = 1;
    ramp.imag[0] = 0;
    std::fill_n(ramp.real + 1, symbols() - 1, 0);
    std::fill_n(ramp.imag + 1, symbols() - 1, 0);
    auto leap = std::polar(1.0, d_model.frequency);
    for (size_t done = 1; done < symbols(); done *= 2, leap *= leap) {
        add_scaled(ramp, gr_complex(leap), ramp + done, done);
    }
}

//! Fills u, and the SINR that a level of 1 would have.
DCMA_VECTORISE void symbol_estimator::derotate(size_t first)
{
    const auto z = pair(z_real), ramp = pair(ramp_real), u = pair(u_real);
    const float* variance = row(z_variance);
    float* sinr = row(sinr_row);
    const float scale = 1 / d_model.level, kappa = d_model.noise_scale;
#pragma omp simd
    for (size_t n = first * width; n < symbols(); n++) {
        u.real[n] = scale * (z.real[n] * ramp.real[n] + z.imag[n] * ramp.imag[n]);
        u.imag[n] = scale * (z.imag[n] * ramp.real[n] - z.real[n] * ramp.imag[n]);
        sinr[n] = 1 / (kappa * (variance[n] * scale * scale + 1 / best_sinr));
    }
}

DCMA_VECTORISE void symbol_estimator::decide(size_t first_segment, annealing heat)
{
    auto& segments = d_model.segments;
    const auto u = pair(u_real), mean = pair(mean_real);
    float* sinr = row(sinr_row);
    const float kappa = d_model.noise_scale;
    float misfit = 1, expected = 1;
    for (size_t j = first_segment; j < segments.size(); j++) {
        auto& segment = segments[j];
        const size_t first = j * width;
        const gr_complex back = std::conj(segment.phase) / segment.level;
        const gr_complex offset = segment.offset;
        const float power = segment.level * segment.level;
        const float temperature = j >= heat.first_segment ? heat.temperature : 0;
        posterior::row x_real, x_imag, noise;
        posterior::row room; // for misfit, under the cap on the SINR
#pragma omp simd
        for (size_t n = first; n < first + width; n++) {
            const float real = u.real[n] - offset.real(),
                        imag = u.imag[n] - offset.imag();
            x_real[n - first] = real * back.real() - imag * back.imag();
            x_imag[n - first] = real * back.imag() + imag * back.real();
            room[n - first] = 1 - sinr[n] * kappa / best_sinr;
            noise[n - first] = 1 / (sinr[n] * power);
            sinr[n] = 1 / (noise[n - first] + temperature);
        }
        const posterior found(
            { x_real, x_imag }, sinr + first, segment.density, segment.incoherence);
        std::copy_n(found.mark, width, row(mark_row) + first);
        std::copy_n(found.incoherent, width, row(incoherent_row) + first);
        std::copy_n(found.evidence, width, row(evidence_row) + first);
        std::copy_n(found.envelope, width, row(envelope_row) + first);
        std::copy_n(found.soft, width, row(soft_row) + first);
        std::copy_n(found.real, width, mean.real + first);
        std::copy_n(found.imag, width, mean.imag + first);

        const float weight = found.weight + 1e-9f;
        const float trust = found.marks > fewest_marks || weight > clear_mark;
        d_pulls[j] = trust * found.pull * segment.phase;
        d_phases[j] = { d_pulls[j] / std::max(found.height, weight / 2), trust * weight };
        d_levels[j] = { segment.level * found.height / weight, trust * weight / power };
        misfit += temperature > 0 ? 0 : found.misfit;
        expected += temperature > 0 ? 0 : sum_lanes(room);
        segment.marks = found.marks;
        segment.sinr = width / sum_lanes(noise);
        // At a low SINR the data cannot show this prior, so one mark is discounted.
        segment.incoherence =
            least_incoherence +
            std::max(found.incoherent_marks - 1, 0.0f) / (found.marks + 0.5f);
    }
    // Offsets, and the noise out of band, make κ less than 1, but never by half.
    d_model.noise_scale = std::clamp(kappa * misfit / expected, 0.5f, 30.0f);
}

bool symbol_estimator::clear(size_t first) const
{
    float marks = 0, clear_marks = 0;
    for (size_t j = first; j < d_model.segments.size(); j++) {
        const auto& segment = d_model.segments[j];
        marks += segment.marks;
        clear_marks += segment.sinr > clear_sinr ? segment.marks : 0;
    }
    return 2 * clear_marks > marks;
}

void symbol_estimator::fit_gain(size_t first)
{
    auto& segments = d_model.segments;
    const size_t count = segments.size();
    const float fastest = clear(first) ? fastest_gain : fastest_faint_gain;
    const bool taught = std::any_of(d_levels.begin() + first,
                                    d_levels.end(),
                                    [](auto& seen) { return seen.weight > 0; });
    smooth_random_walk(&d_phases[first], count - first, fastest);
    smooth_random_walk(&d_levels[first], count - first, fastest);

    // Silence says nothing, and leaves the gain as it is.
    float level = 0;
    for (size_t j = first; j < count; j++) {
        level += d_levels[j].value.real();
    }
    level /= count - first;
    const bool heard = taught && level > 0;
    level = heard ? std::clamp(level, 0.25f, 4.0f) : 1;
    d_model.level *= level;
    for (size_t j = 0; j < first; j++) {
        segments[j].level /= level;
        segments[j].offset /= level;
    }

    // Silence also fits a level so low that every mark drowns, so that is ruled out.
    size_t top = first;
    for (size_t j = first; j < count; j++) {
        top = segments[j].marks * segments[j].sinr >
                      segments[top].marks * segments[top].sinr
                  ? j
                  : top;
    }
    const float lowest =
        std::max(d_levels[top].value.real() / level *
                     std::sqrt(std::min(faintest_sinr / segments[top].sinr, 0.25f)),
                 1 / 64.0f);
    for (size_t j = first; j < count; j++) {
        auto& segment = segments[j];
        if (heard) {
            segment.phase = unit(d_phases[j].value);
            segment.level = std::max(d_levels[j].value.real() / level, lowest);
            segment.offset /= level;
        }
        const float around =
            segments[j - (j > 0)].marks + segments[j + (j + 1 < count)].marks;
        const float density = (2 * segment.marks + around) / (4 * width);
        segment.density = std::min(least_density + 1.5f * density, 0.5f);
        segment.activity = segment.marks > 1.5f;
    }
}

//! Turns the mean of each symbol into its amplitude.
DCMA_VECTORISE void symbol_estimator::expect(size_t first)
{
    const auto mean = pair(mean_real), ramp = pair(ramp_real), z = pair(z_real);
    const float* variance = row(z_variance);
    for (size_t j = first; j < d_model.segments.size(); j++) {
        const auto& segment = d_model.segments[j];
        const gr_complex gain = d_model.level * segment.level * segment.phase;
        const float inverted = d_model.inverted * segment.activity;
#pragma omp simd
        for (size_t n = j * width; n < (j + 1) * width; n++) {
            const float x = mean.real[n] - inverted, y = mean.imag[n];
            const float real = x * gain.real() - y * gain.imag();
            const float imag = x * gain.imag() + y * gain.real();
            // However wrong the model, it cancels no more than could be there.
            const float most =
                2 * (z.real[n] * z.real[n] + z.imag[n] * z.imag[n]) + 4 * variance[n];
            const float power = real * real + imag * imag;
            const float scale = power > most ? std::sqrt(most / power) : 1;
            mean.real[n] = scale * (real * ramp.real[n] - imag * ramp.imag[n]);
            mean.imag[n] = scale * (real * ramp.imag[n] + imag * ramp.real[n]);
        }
    }
}

// One step of Newton's method up the periodogram of the segments.
void symbol_estimator::retune()
{
    const auto time = [](size_t j) { return j * width + (width - 1) / 2.0f; };
    gr_complex line, slope, bend;
    float total = 1e-30f, centre = 0, inertia = 0;
    for (size_t j = 0; j < d_pulls.size(); j++) {
        const float size = std::sqrt(std::norm(d_pulls[j]));
        total += size;
        centre += size * time(j);
        inertia += size * time(j) * time(j);
    }
    centre /= total;
    for (size_t j = 0; j < d_pulls.size(); j++) {
        line += d_pulls[j];
        slope += (time(j) - centre) * d_pulls[j];
        bend += (time(j) - centre) * (time(j) - centre) * d_pulls[j];
    }
    // The prior, 0.01 radians a symbol, holds ν still where the marks are few.
    constexpr float prior = 1 / (2 * 0.01f * 0.01f);
    const gr_complex back = std::conj(unit(line));
    const float curvature =
        std::max((bend * back).real(), (inertia - total * centre * centre) / 2);
    const double change = (slope * back).imag() / (curvature + prior);

    d_model.frequency += change;
    auto undo = std::polar<float>(1, -change * time(0));
    const auto step = std::polar<float>(1, -change * width);
    for (auto& segment : d_model.segments) {
        segment.phase *= undo;
        segment.offset *= undo;
        undo *= step;
    }
    std::fill(d_pulls.begin(), d_pulls.end(), 0);
    make_ramp();
}

void symbol_estimator::rescale(float factor)
{
    d_model.level *= factor;
    for (const auto name :
         { z_real, z_imag, mean_real, mean_imag, z_variance, z_variance }) {
        std::for_each(row(name), row(name) + symbols(), [=](float& x) { x *= factor; });
    }
}

bool symbol_estimator::fits() const
{
    float marks = 1, incoherent = 0;
    for (const auto& segment : d_model.segments) {
        marks += segment.marks;
        incoherent += segment.marks * segment.incoherence;
    }
    return d_model.noise_scale < 2 && incoherent < 0.1f * marks;
}

double symbol_estimator::log_likelihood() const
{
    double sum = 0;
    for (size_t n = 0; n < symbols(); n++) {
        const float level = d_model.level * d_model.segments[n / width].level;
        const float height = envelope(n), s = sinr(n);
        // Past the range of the posterior's exponential, only the gap's term counts.
        const bool gap = s * (1 - 2 * height) > 40;
        const float evidence =
            gap ? 1 - d_model.segments[n / width].density : row(evidence_row)[n];
        const float distance = gap ? height : height - 1;
        sum += std::log(evidence * (s + 1e-20f) / level / level) -
               std::min(s * distance * distance, 100.0f);
    }
    return sum;
}

} // namespace gr::dcma::kernels::joint
