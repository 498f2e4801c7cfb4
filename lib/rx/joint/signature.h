// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "dsp/fft.h"
#include "rx/joint/layout.h"

#include <vector>

namespace gr::dcma::kernels::joint {

/*!
 * \brief One code's pulse at the working rate, with unit energy.
 *
 * It lies in the middle of a frame that also has room for its paths. A path is a delay on
 * a grid of taps, two to a sample, whose middle tap is the pulse itself.
 */
class signature
{
public:
    //! \param resampler the receiver's own, which is left in any state
    signature(const std::vector<gr_complex>& pulse,
              const layout& shape,
              decimator& resampler);

    //! As it was given.
    const std::vector<gr_complex>& original() const { return d_original; }

    size_t frame() const { return d_samples.size(); }
    const gr_complex* samples() const { return d_samples.data(); }
    const gr_complex* spectrum() const { return d_spectrum.data(); }

    //! The amplitude that the pulse as given has here.
    float amplitude() const { return d_amplitude; }

    //! The RMS duration, in samples.
    double duration() const { return d_duration; }

    //! From 0 to 1: how much it is like an impulse, and so like any other such code.
    float concentration() const { return d_concentration; }

    //! Whether other codes may be nearly the same, as are Chebyshev orders past the DSBP.
    bool impulsive() const { return d_concentration > 0.25f; }

    //! How far from the middle all but 0.3 % of the energy lies.
    size_t radius() const { return d_radius; }

    size_t taps() const { return d_autocorrelation.size() / 2 + 1; }

    //! Element l is the correlation of the path at one tap with the path at tap l.
    const gr_complex* gram(size_t tap) const
    {
        return &d_autocorrelation[taps() - 1 - tap];
    }

    //! Correlates a spectrum with the path at each tap. Scratch is four frames.
    void to_taps(const gr_complex* spectrum, gr_complex* taps, gr_complex* scratch) const;

    //! The spectrum of the pulse through paths of these gains. Scratch is four frames.
    void
    to_spectrum(const gr_complex* taps, gr_complex* spectrum, gr_complex* scratch) const;

    const fft forward;
    const fft inverse;

private:
    const gr_complex* correlate(const gr_complex* spectrum, gr_complex* scratch) const;

    const fft d_fine_forward; // of two frames
    const fft d_fine_inverse;
    const std::vector<gr_complex> d_original;
    volk::vector<gr_complex> d_samples;
    volk::vector<gr_complex> d_spectrum; // with unit energy too
    std::vector<gr_complex> d_autocorrelation;
    float d_amplitude;
    double d_duration;
    size_t d_radius;
    float d_concentration = 0;
};

using signature_list = std::vector<std::shared_ptr<const signature>>;

//! The one with the largest frame.
const signature& longest(const signature_list& codes);

} // namespace gr::dcma::kernels::joint
