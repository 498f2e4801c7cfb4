// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/gaussian_noise.h"

#include <boost/random/normal_distribution.hpp>

#include <array>
#include <random>

namespace gr::dcma::kernels {

gr::xoroshiro128p_prng seeded_engine(uint64_t seed, uint32_t stream)
{
    std::seed_seq sequence{ uint32_t(seed), uint32_t(seed >> 32), stream };
    std::array<uint32_t, 2> words;
    sequence.generate(words.begin(), words.end());
    return gr::xoroshiro128p_prng(uint64_t(words[0]) << 32 | words[1]);
}

gaussian_noise::gaussian_noise(uint64_t seed, uint32_t stream)
    : d_engine(seeded_engine(seed, stream))
{
}

void gaussian_noise::add(gr_complex* samples, size_t count, float power)
{
    if (power == 0) {
        return;
    }
    // Boost's ziggurat is faster than gr::random, and the same with every C++ library.
    boost::random::normal_distribution<float> normal(0, std::sqrt(power / 2));
    auto* parts = reinterpret_cast<float*>(samples);
    for (size_t i = 0; i < 2 * count; i++) {
        parts[i] += normal(d_engine);
    }
}

} // namespace gr::dcma::kernels
