// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Circular convolution with a fixed response, whose size is a power of two.
 *
 * FFTW's untimed plans take twice as long a sample once they outgrow the first cache. But
 * a convolution needs no spectrum in order. So a step of decimation in frequency,
 *
 *     x_r[n] = exp(-j2π r n / N) · Σ_q (-j)^(r q) · x[n + q N / 4],    r and q from 0 to
 * 3
 *
 * splits a long one into four independent ones, until they fit.
 */
class circular_filter
{
public:
    //! Two buffers of it fill a first cache of 32 KiB.
    static constexpr size_t longest_transform = 2048;

    explicit circular_filter(volk::vector<gr_complex> response);

    //! fft::accepts() both buffers. They are the same, or do not overlap.
    void filter(const gr_complex* in, gr_complex* out);

    size_t size() const { return d_response.size(); }

private:
    template <typename Leaf>
    void descend(gr_complex* samples, size_t start, size_t level, bool rejoin, Leaf leaf);

    fft d_forward, d_inverse;
    std::vector<volk::vector<gr_complex>> d_twiddles; // for each split, longest first
    volk::vector<gr_complex> d_response;              // the spectra of its parts
    volk::vector<gr_complex> d_spectrum;
};

} // namespace gr::dcma::kernels
