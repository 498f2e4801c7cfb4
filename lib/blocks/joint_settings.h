// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include "core/limits.h"
#include "rx/joint/detector.h"

#include <gnuradio/types.h>

#include <array>

namespace gr::dcma {

inline kernels::joint::detector::settings
joint_settings(double samples_per_bit, double oversampling, int antennas, int threads)
{
    using namespace kernels;
    return { samples_per_bit,
             oversampling,
             size_t(check_range("antennas", antennas, 1, max_antennas)),
             size_t(check_range("threads", threads, 1, worker_pool::max_threads)) };
}

//! Each input's samples, from an index on.
inline auto antenna_samples(const gr_vector_const_void_star& inputs, size_t first)
{
    std::array<const gr_complex*, kernels::max_antennas> samples{};
    for (size_t port = 0; port < inputs.size(); port++) {
        samples[port] = static_cast<const gr_complex*>(inputs[port]) + first;
    }
    return samples;
}

} // namespace gr::dcma
