// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pulse_bank.h"

#include "core/checks.h"
#include "dsp/interpolator.h"
#include "dsp/vector_math.h"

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
    return d_inverse_energy *
           correlate(samples + d_core_start, pulse.samples + d_core_start, d_core_length);
}

} // namespace gr::dcma::kernels
