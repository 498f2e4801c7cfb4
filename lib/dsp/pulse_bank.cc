// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pulse_bank.h"

#include "core/checks.h"
#include "core/vectorise.h"
#include "dsp/interpolator.h"

#include <algorithm>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

double energy_of(const gr_complex* samples, size_t count)
{
    return std::accumulate(samples, samples + count, 0.0, [](double sum, auto sample) {
        return sum + std::norm(sample);
    });
}

// VOLK's correlation has a single chain of additions and no fused multiply-add.
DCMA_VECTORISE gr_complex correlate(const gr_complex* signal,
                                    const gr_complex* pulse,
                                    size_t count,
                                    float scale)
{
    using lanes = float __attribute__((vector_size(32), aligned(4), may_alias));
    const auto* x = reinterpret_cast<const lanes*>(signal);
    const auto* p = reinterpret_cast<const lanes*>(pulse);
    lanes straight[2] = {}, crossed[2] = {};
    for (size_t i = 0; i < count / 8 * 2; i += 2) {
        for (size_t k = 0; k < 2; k++) {
            const lanes v = p[i + k];
            straight[k] += x[i + k] * v;
            crossed[k] +=
                x[i + k] * lanes{ v[1], v[0], v[3], v[2], v[5], v[4], v[7], v[6] };
        }
    }
    const lanes s = straight[0] + straight[1], c = crossed[0] + crossed[1];
    gr_complex sum(((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7])),
                   ((c[1] + c[5]) - (c[0] + c[4])) + ((c[3] + c[7]) - (c[2] + c[6])));
    for (size_t i = count / 8 * 8; i < count; i++) {
        sum += signal[i] * std::conj(pulse[i]);
    }
    return sum * scale;
}

} // namespace

pulse_bank::pulse_bank(const std::vector<gr_complex>& pulse,
                       double oversampling,
                       double neglect)
    : d_length(check_taps(pulse).size()),
      d_stride((d_length + 7) / 8 * 8),
      d_shifts(std::ceil(128 / check_oversampling(oversampling))),
      d_copies(d_shifts * d_stride)
{
    const double energy =
        check_range("pulse energy", energy_of(pulse.data(), d_length), 1e-24, 1e24);

    // Shave both ends alike, and leave a shifted copy room to spread.
    const interpolator sinc(oversampling, d_shifts);
    size_t faint = 0;
    for (double lost = 0; lost < neglect * energy && faint < d_length / 2; faint++) {
        lost += std::norm(pulse[faint]) + std::norm(pulse[d_length - 1 - faint]);
    }
    const size_t spare = faint - std::min(faint, sinc.length() / 2);
    d_core_length = std::min((d_length - 2 * spare + 7) / 8 * 8, d_length);
    d_core_start = (d_length - d_core_length) / 2;
    d_inverse_energy = 1 / energy_of(&pulse[d_core_start], d_core_length);

    std::vector<gr_complex> padded(d_length + sinc.length());
    std::copy(pulse.begin(), pulse.end(), padded.begin() + sinc.lead() + 1);
    std::copy(pulse.begin(), pulse.end(), d_copies.begin());
    for (size_t shift = 1; shift < d_shifts; shift++) {
        // To delay by a fraction is to read from the sample before, plus the rest.
        const float* weights = sinc.weights(d_shifts - shift);
        gr_complex* copy = &d_copies[shift * d_stride];
        for (size_t j = 0; j < sinc.length(); j++) {
            for (size_t i = 0; i < d_length; i++) {
                copy[i] += weights[j] * padded[i + j];
            }
        }
    }
}

gr_complex pulse_bank::amplitude(const gr_complex* samples, const placement& pulse) const
{
    return correlate(samples + d_core_start,
                     pulse.samples + d_core_start,
                     d_core_length,
                     d_inverse_energy);
}

} // namespace gr::dcma::kernels
