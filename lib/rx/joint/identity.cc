// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/identity.h"

#include "dsp/vector_math.h"

#include <algorithm>

namespace gr::dcma::kernels::joint {

namespace {

// The log-likelihood ratio that noise gives one wrong code in 20,000 at the most.
constexpr float least_evidence = 10;

//! |<x, pulse>|², where x lies in the middle of a frame of its own.
float match(const gr_complex* x, size_t frame, const signature& code)
{
    const size_t half = std::min(frame / 2, code.radius());
    return std::norm(correlate(
        x + frame / 2 - half, code.samples() + code.frame() / 2 - half, 2 * half));
}

} // namespace

size_t identify(const track& one, size_t user, const scene& now, workspace& scratch)
{
    const layout& shape = now.air.shape();
    const signature& code = one.code();
    const size_t frame = code.frame();
    gr_complex* error = scratch.spectra.data();
    const sounding found = sound(code,
                                 now.air,
                                 one.pulses(),
                                 one.symbols(),
                                 { 0, shape.segments() },
                                 error,
                                 scratch);
    if (found.weight == 0) {
        return user;
    }

    // The template over the pulse is h, so this is m through the filter matched to h.
    gr_complex* spectrum = &scratch.transform[0];
    gr_complex* combined = &scratch.transform[frame];
    std::fill_n(spectrum, frame, 0);
    for (size_t a = 0; a < shape.antennas; a++, error += frame) {
        const gr_complex* placed = one.pulses().spectrum(a);
        for (size_t k = 0; k < frame; k++) {
            spectrum[k] += now.air.weight(a) * (placed[k] + error[k]) *
                           std::conj(placed[k]) * code.spectrum()[k];
        }
    }
    code.inverse.execute(spectrum, combined);

    const float own = match(combined, frame, code);
    float best =
        own * (1 + least_evidence / (found.weight * one.pulses().energy(now.air)));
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

} // namespace gr::dcma::kernels::joint
