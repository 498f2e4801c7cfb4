// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/sounding.h"

#include "core/vectorise.h"
#include "dsp/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// Of the local mean, the share that stays in w where a user sends nothing but marks.
constexpr float steady_share = 0.1f;

// Fractions of a sample in which the residual is summed. Their error is of second order.
constexpr unsigned fractions = 4;

// Under this, Δ's noise in each dimension is over a quarter of the template's energy.
constexpr float least_weight = 4;

struct weighting {
    float gain = 0;  // Σ conj(w) a
    float noise = 0; // Σ |w|² variance
    float moment = 0;
};

//! Fills in conj(w) for some segments, scaled for a level of 1.
weighting
weigh(const symbol_estimator& symbols, residual::range segments, gr_complex* weights)
{
    weighting sums;
    for (size_t j = segments.first; j < segments.end; j++) {
        const auto& segment = symbols[j];
        const size_t start = j * segment_symbols;
        const bool steady = segment.marks > segment_symbols - 0.5f;
        const float mean = (1 - steady * steady_share) * segment.marks / segment_symbols;
        const float sinr = segment.marks > 0.5f ? segment.sinr : 0;
        const float scale = sinr / std::norm(symbols.gain(start));
        float gain = 0;
        for (size_t n = start; n < start + segment_symbols; n++) {
            const float keying = symbols.mark(n) - mean;
            weights[n] = keying * scale * std::conj(symbols.gain(n));
            gain += sinr * keying * symbols.mark(n);
            sums.noise += sinr * keying * keying;
        }
        sums.gain += gain;
        sums.moment += gain * j;
    }
    return sums;
}

DCMA_VECTORISE void interleave_product(split_input x,
                                       const gr_complex* y,
                                       gr_complex* __restrict out,
                                       size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = x[i] * y[i];
    }
}

DCMA_VECTORISE void add_product(const gr_complex* x,
                                const gr_complex* y,
                                gr_complex* __restrict sum,
                                size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sum[i] += x[i] * y[i];
    }
}

//! Fills in Δ's spectrum for some symbols, before its scale is taken out.
void gather(const signature& code,
            const residual& air,
            const replica& pulses,
            residual::range symbols,
            gr_complex* error,
            workspace& scratch)
{
    const size_t frame = code.frame(), length = sounding_length(code, air.shape());
    const auto& weights = scratch.weights;
    unsigned present = 0;
    for (size_t n = symbols.first; n < symbols.end; n++) {
        scratch.shifts[n] =
            (pulses.where().position(n) - pulses.anchor()) * fractions + 0.5;
        present |= (weights[n] != gr_complex(0)) << scratch.shifts[n] % fractions;
    }
    const split_output sum{ &scratch.sums[0], &scratch.sums[frame] };
    gr_complex* samples = &scratch.transform[0];
    gr_complex* spectrum = &scratch.transform[frame];
    gr_complex* carrier = &scratch.transform[2 * frame];
    std::fill_n(error, air.shape().antennas * frame, 0);
    std::fill_n(samples, frame, 0);
    fill_phasors(carrier, length, pulses.carrier() * length / 2, -pulses.carrier());

    for (unsigned shift = 0; shift < fractions; shift++) {
        if (!(present >> shift & 1)) {
            continue;
        }
        const double fraction = pulses.anchor() + double(shift) / fractions;
        fill_delay(scratch.phasors.data(), frame, -fraction, pulses.carrier() * fraction);
        for (size_t a = 0; a < air.shape().antennas; a++) {
            std::fill_n(sum.real, length, 0);
            std::fill_n(sum.imag, length, 0);
            std::array<scaled_input, 4> terms;
            size_t waiting = 0;
            for (size_t n = symbols.first; n < symbols.end; n++) {
                const size_t start = scratch.shifts[n] / fractions - length / 2;
                terms[waiting] = { air.samples(a) + start, weights[n] };
                waiting +=
                    scratch.shifts[n] % fractions == shift && weights[n] != gr_complex(0);
                if (waiting == terms.size()) {
                    add_scaled(terms, sum, length);
                    waiting = 0;
                }
            }
            for (size_t i = 0; i < waiting; i++) {
                add_scaled(terms[i].x, terms[i].gain, sum, length);
            }
            interleave_product(sum, carrier, samples + (frame - length) / 2, length);
            code.forward.execute(samples, spectrum);
            add_product(spectrum, scratch.phasors.data(), error + a * frame, frame);
        }
    }
}

//! Sums over the bins of Δ conj(t) and of |t|², times powers of the bin's frequency.
struct projection {
    gr_complex along, across;
    float energy = 0, moment = 0, inertia = 0;
};

//! In radians per sample.
inline float bin_frequency(int bin, int frame)
{
    return float(2 * M_PI) / frame * (bin - (2 * bin < frame ? 0 : frame));
}

DCMA_VECTORISE void project(const gr_complex* error,
                            const gr_complex* own,
                            int frame,
                            float weight,
                            projection& sums)
{
    float real = 0, imag = 0, turned_real = 0, turned_imag = 0;
    float energy = 0, moment = 0, inertia = 0;
    const auto* e = reinterpret_cast<const float*>(error);
    const auto* t = reinterpret_cast<const float*>(own);
#pragma omp simd reduction(                                                              \
        + : real, imag, turned_real, turned_imag, energy, moment, inertia)
    for (int k = 0; k < frame; k++) {
        const float x = e[2 * k] * t[2 * k] + e[2 * k + 1] * t[2 * k + 1];
        const float y = e[2 * k + 1] * t[2 * k] - e[2 * k] * t[2 * k + 1];
        const float power = t[2 * k] * t[2 * k] + t[2 * k + 1] * t[2 * k + 1];
        const float frequency = bin_frequency(k, frame);
        real += x;
        imag += y;
        turned_real += frequency * x;
        turned_imag += frequency * y;
        energy += power;
        moment += frequency * power;
        inertia += frequency * frequency * power;
    }
    sums.along += weight * gr_complex(real, imag);
    sums.across += weight * gr_complex(turned_real, turned_imag);
    sums.energy += weight * energy;
    sums.moment += weight * moment;
    sums.inertia += weight * inertia;
}

//! error = scale · error - (gain - j delay · frequency) · own
DCMA_VECTORISE void take_out(gr_complex* __restrict error,
                             const gr_complex* own,
                             int frame,
                             float scale,
                             gr_complex gain,
                             float delay)
{
    for (int k = 0; k < frame; k++) {
        const gr_complex known(gain.real(),
                               gain.imag() - delay * bin_frequency(k, frame));
        error[k] = scale * error[k] - known * own[k];
    }
}

} // namespace

size_t sounding_length(const signature& code, const layout& shape)
{
    return std::min(whole_lanes(2 * (code.radius() + shape.reach)), code.frame());
}

sounding sound(const signature& code,
               const residual& air,
               const replica& pulses,
               const symbol_estimator& symbols,
               residual::range segments,
               gr_complex* error,
               workspace& scratch)
{
    const size_t frame = code.frame(), antennas = air.shape().antennas;
    const auto [gain, noise, moment] = weigh(symbols, segments, scratch.weights.data());
    const float weight = gain * gain / (noise + 1e-30f);
    if (!(gain > 0 && weight > least_weight)) {
        return {};
    }
    gather(code,
           air,
           pulses,
           { segments.first * segment_symbols, segments.end * segment_symbols },
           error,
           scratch);

    projection sums;
    for (size_t a = 0; a < antennas; a++) {
        project(error + a * frame, pulses.spectrum(a), frame, air.weight(a), sums);
    }
    // A delay δ multiplies the spectrum by about 1 - jδ (frequency - its mean).
    const float scale = 1 / (gain * std::sqrt(float(frame)));
    const float centre = sums.moment / sums.energy;
    const float spread = sums.inertia - centre * sums.moment;
    const float delay = -scale * (sums.across - centre * sums.along).imag() / spread;
    const gr_complex excess =
        scale * sums.along / sums.energy + gr_complex(0, delay * centre);
    for (size_t a = 0; a < antennas; a++) {
        take_out(error + a * frame, pulses.spectrum(a), frame, scale, excess, delay);
    }
    return { weight / sums.energy,
             delay,
             sums.energy / (2 * weight * spread),
             std::clamp<size_t>(
                 std::lround(moment / gain), segments.first, segments.end - 1) };
}

} // namespace gr::dcma::kernels::joint
