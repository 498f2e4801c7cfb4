// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/signature.h"

#include "core/checks.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

signature::signature(const std::vector<gr_complex>& pulse,
                     const layout& shape,
                     decimator& resampler)
    : forward(shape.frame(pulse.size()), fft::direction::forward),
      inverse(forward.size(), fft::direction::inverse),
      d_fine_forward(2 * forward.size(), fft::direction::forward),
      d_fine_inverse(2 * forward.size(), fft::direction::inverse),
      d_original(pulse),
      d_samples(forward.size()),
      d_spectrum(frame()),
      d_autocorrelation(8 * shape.reach + 1)
{
    const double middle = (pulse.size() - 1) / 2.0;
    const size_t half =
        std::min<size_t>((middle + resampler.reach() - 1) / shape.step, frame() / 2 - 1);
    resampler.reset(middle - half * shape.step);
    for (size_t taken = 0, made = frame() / 2 - half; made <= frame() / 2 + half;) {
        taken += taken < pulse.size()
                     ? resampler.write(&pulse[taken], pulse.size() - taken)
                     : resampler.write(nullptr, resampler.reach());
        made += resampler.read(&d_samples[made], frame() / 2 + half + 1 - made);
    }

    double energy = 0, inertia = 0;
    for (size_t i = 0; i < frame(); i++) {
        energy += std::norm(d_samples[i]);
        inertia += std::norm(d_samples[i]) * std::pow(i - frame() / 2.0, 2);
    }
    d_amplitude = std::sqrt(check_range("pulse energy", energy, 1e-24, 1e24));
    d_duration = std::sqrt(inertia / energy);
    // The energy's share in the peak, or if more, in about 5 / bandwidth of its span.
    d_concentration = std::min(1.5 * shape.oversampling / d_duration, 1.0);
    forward.execute(d_samples.data(), d_spectrum.data());
    for (size_t i = 0; i < frame(); i++) {
        d_samples[i] /= d_amplitude;
        d_concentration = std::max<float>(d_concentration,
                                          std::norm(d_samples[i]) * shape.oversampling);
        d_spectrum[i] /= d_amplitude * std::sqrt(float(frame()));
    }

    constexpr double neglected = 3e-3;
    size_t cut = 0;
    for (double lost = 0; lost < neglected && cut < frame() / 2; cut++) {
        lost += std::norm(d_samples[cut]) + std::norm(d_samples[frame() - 1 - cut]);
    }
    d_radius = frame() / 2 - cut + 1;

    volk::vector<gr_complex> scratch(4 * frame());
    const gr_complex* lags = correlate(spectrum(), scratch.data());
    for (size_t i = 0; i < d_autocorrelation.size(); i++) {
        d_autocorrelation[i] = lags[(i + 2 * frame() - (taps() - 1)) % (2 * frame())];
    }
}

//! Returns the cyclic correlation with the pulse, two lags to a sample.
const gr_complex* signature::correlate(const gr_complex* spectrum,
                                       gr_complex* scratch) const
{
    const size_t half = frame() / 2;
    volk_32fc_x2_multiply_conjugate_32fc(scratch, spectrum, &d_spectrum[0], half);
    std::fill_n(scratch + half, frame(), 0);
    volk_32fc_x2_multiply_conjugate_32fc(
        scratch + 3 * half, spectrum + half, &d_spectrum[half], half);
    d_fine_inverse.execute(scratch, scratch + 2 * frame());
    return scratch + 2 * frame();
}

void signature::to_taps(const gr_complex* spectrum,
                        gr_complex* taps,
                        gr_complex* scratch) const
{
    const size_t early = this->taps() / 2;
    const gr_complex* lags = correlate(spectrum, scratch);
    std::copy_n(lags + 2 * frame() - early, early, taps);
    std::copy_n(lags, early + 1, taps + early);
}

void signature::to_spectrum(const gr_complex* taps,
                            gr_complex* spectrum,
                            gr_complex* scratch) const
{
    const size_t early = this->taps() / 2, half = frame() / 2;
    std::fill_n(scratch, 2 * frame(), 0);
    std::copy_n(taps, early, scratch + 2 * frame() - early);
    std::copy_n(taps + early, early + 1, scratch);
    gr_complex* response = scratch + 2 * frame();
    d_fine_forward.execute(scratch, response);
    volk_32fc_x2_multiply_32fc(spectrum, response, &d_spectrum[0], half);
    volk_32fc_x2_multiply_32fc(
        spectrum + half, response + 3 * half, &d_spectrum[half], half);
}

const signature& longest(const signature_list& codes)
{
    return **std::max_element(codes.begin(), codes.end(), [](auto& a, auto& b) {
        return a->frame() < b->frame();
    });
}

} // namespace gr::dcma::kernels::joint
