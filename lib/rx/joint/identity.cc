// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/identity.h"

#include "dsp/peak_picker.h"
#include "dsp/vector_math.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// The log-likelihood ratio that noise gives one wrong code in 20,000 at the most.
constexpr float least_evidence = 10;

// Of a template's energy. Real echoes would have to mimic the difference of two codes for
// a wrong one to leave so little, and half of what the right one leaves.
constexpr float most_unexplained = 0.1f;

//! |<x, pulse>|², where x lies in the middle of a frame of its own.
float match(const gr_complex* x, size_t frame, const signature& code)
{
    const size_t half = std::min(frame / 2, code.radius());
    return std::norm(correlate(
        x + frame / 2 - half, code.samples() + code.frame() / 2 - half, 2 * half));
}

//! \param arrived the spectra of m, [antenna][bin]
size_t likeliest_user(const track& one,
                      size_t user,
                      const gr_complex* arrived,
                      float weight,
                      const scene& now,
                      workspace& scratch)
{
    const signature& code = one.code();
    const size_t frame = code.frame();

    // The template over the pulse is h, so this is m through the filter matched to h.
    gr_complex* spectrum = &scratch.transform[0];
    gr_complex* combined = &scratch.transform[frame];
    std::fill_n(spectrum, frame, 0);
    for (size_t a = 0; a < now.air.shape().antennas; a++, arrived += frame) {
        const gr_complex* placed = one.pulses().spectrum(a);
        for (size_t k = 0; k < frame; k++) {
            spectrum[k] += now.air.weight(a) * arrived[k] * std::conj(placed[k]) *
                           code.spectrum()[k];
        }
    }
    code.inverse.execute(spectrum, combined);

    const float own = match(combined, frame, code);
    float best = own * (1 + least_evidence / (weight * one.pulses().energy(now.air)));
    for (size_t other = 0; other < now.users.size(); other++) {
        const signature& rival = now.users[other][0].code();
        if (const float fit = rival.impulsive() ? match(combined, frame, rival) : 0;
            fit > best) {
            best = fit;
            user = other;
        }
    }
    return user;
}

//! The one path on which a code comes nearest to m.
lone_path nearest_path(const track& one,
                       const gr_complex* arrived,
                       const signature& code,
                       const residual& air,
                       workspace& scratch)
{
    const size_t antennas = air.shape().antennas, taps = code.taps();
    const size_t from = one.code().frame(), to = code.frame(), kept = std::min(from, to);
    gr_complex *spectrum = &scratch.spectra[antennas * from],
               *samples = scratch.phasors.data();
    float* power = scratch.sums.data();
    std::fill_n(power, taps, 0);
    for (size_t a = 0; a < antennas; a++) {
        gr_complex* profile = &scratch.profile[a * taps];
        one.code().inverse.execute(arrived + a * from, spectrum);
        std::fill_n(samples, to, 0);
        add_scaled(samples + (to - kept) / 2,
                   spectrum + (from - kept) / 2,
                   1 / std::sqrt(float(from * to)),
                   kept);
        code.forward.execute(samples, spectrum);
        code.to_taps(spectrum, profile, scratch.transform.data());
        for (size_t tap = 0; tap < taps; tap++) {
            power[tap] += air.weight(a) * std::norm(profile[tap]);
        }
    }
    // The peak falls off as sinc(delay · bandwidth) from where the path lies.
    const size_t tap = std::max_element(power, power + taps) - power;
    const double position = interpolate_peak(power, taps, tap);
    const double angle = M_PI * (position - tap) / (2 * air.shape().oversampling);
    const float fall = angle == 0 ? 1 : std::sin(angle) / angle;

    lone_path path{ (position - taps / 2) / 2,
                    1 - power[tap] / (fall * fall * one.pulses().energy(air)),
                    {} };
    for (size_t a = 0; a < antennas; a++) {
        path.gains[a] = scratch.profile[a * taps + tap] / fall;
    }
    return path;
}

identity simplest_user(const track& one,
                       size_t user,
                       const gr_complex* arrived,
                       const scene& now,
                       workspace& scratch)
{
    identity best{ user, {} };
    const float own =
        nearest_path(one, arrived, one.code(), now.air, scratch).unexplained;
    float least = std::min(most_unexplained, own / 2);
    for (size_t other = 0; other < now.users.size() && own > most_unexplained; other++) {
        if (const signature& rival = now.users[other][0].code(); rival.impulsive()) {
            if (const auto path = nearest_path(one, arrived, rival, now.air, scratch);
                path.unexplained < least) {
                least = path.unexplained;
                best = { other, path };
            }
        }
    }
    return best;
}

} // namespace

identity identify(const track& one, size_t user, const scene& now, workspace& scratch)
{
    const layout& shape = now.air.shape();
    const size_t frame = one.code().frame();
    gr_complex* arrived = scratch.spectra.data();
    const sounding found = sound(one.code(),
                                 now.air,
                                 one.pulses(),
                                 one.symbols(),
                                 { 0, shape.segments() },
                                 arrived,
                                 scratch);
    if (found.weight == 0) {
        return { user, {} };
    }
    for (size_t a = 0; a < shape.antennas; a++) {
        add_scaled(arrived + a * frame, one.pulses().spectrum(a), 1, frame);
    }
    const size_t likeliest =
        likeliest_user(one, user, arrived, found.weight, now, scratch);
    return likeliest != user ? identity{ likeliest, {} }
                             : simplest_user(one, user, arrived, now, scratch);
}

} // namespace gr::dcma::kernels::joint
