// SPDX-License-Identifier: GPL-3.0-or-later
#include "pulse_bank.h"

#include "checks.h"
#include "interpolator.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::dcma::kernels {

pulse_bank::pulse_bank(const std::vector<gr_complex>& pulse, double oversampling)
    : d_length(check_taps(pulse).size()),
      d_stride((d_length + 7) / 8 * 8),
      d_shifts(std::ceil(128 / check_oversampling(oversampling))),
      d_copies(d_shifts * d_stride)
{
    double energy = 0;
    for (const auto sample : pulse) {
        energy += std::norm(sample);
    }
    d_inverse_energy = 1 / check_range("pulse energy", energy, 1e-24, 1e24);

    const interpolator sinc(oversampling, d_shifts);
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
    gr_complex sum;
    volk_32fc_x2_conjugate_dot_prod_32fc(&sum, samples, pulse.samples, d_length);
    return sum * d_inverse_energy;
}

} // namespace gr::dcma::kernels
