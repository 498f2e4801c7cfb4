// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/split_mix.h"

#include <gnuradio/gr_complex.h>

#include <array>

namespace gr::dcma::kernels {

/*!
 * \brief Seeded white Gaussian noise, by Box and Muller: √(-ln u) · exp(j2πv).
 *
 * u has 40 bits, so the tail is right as far as a power of 28 times the mean.
 */
class gaussian_noise
{
public:
    //! Different streams of one seed are independent.
    gaussian_noise(uint64_t seed, uint32_t stream) : d_seed(stream_seed(seed, stream)) {}

    //! Adds noise of that complex power to each sample.
    void add(gr_complex* samples, size_t count, float power);

private:
    uint64_t d_seed;
    uint64_t d_used = 0;
    std::array<gr_complex, 256> d_batch; // of unit power
};

} // namespace gr::dcma::kernels
