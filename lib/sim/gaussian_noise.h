// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <gnuradio/random.h>

namespace gr::dcma::kernels {

//! Different streams of one seed are independent.
gr::xoroshiro128p_prng seeded_engine(uint64_t seed, uint32_t stream);

//! Seeded white Gaussian noise.
class gaussian_noise
{
public:
    gaussian_noise(uint64_t seed, uint32_t stream);

    //! Adds noise of that complex power to each sample.
    void add(gr_complex* samples, size_t count, float power);

private:
    gr::xoroshiro128p_prng d_engine;
};

} // namespace gr::dcma::kernels
