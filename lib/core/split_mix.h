// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::dcma::kernels {

/*!
 * \brief Word index of SplitMix64's output (Steele, Lea and Flood, 2014).
 *
 * No word depends on the one before, so a loop over them vectorises.
 */
inline uint64_t split_mix(uint64_t seed, uint64_t index)
{
    uint64_t word = seed + (index + 1) * 0x9e3779b97f4a7c15;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
    word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
    return word ^ (word >> 31);
}

//! The seed of one of the independent streams that a user's seed stands for.
inline uint64_t stream_seed(uint64_t seed, uint32_t stream)
{
    return split_mix(split_mix(seed, 0), stream);
}

} // namespace gr::dcma::kernels
