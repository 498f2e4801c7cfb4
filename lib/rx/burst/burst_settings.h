// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::dcma::kernels {

//! What a packet receiver knows in advance, besides the pulse.
struct burst_settings {
    double samples_per_bit;
    double oversampling;
    int code;
    double swing;      //!< in samples; a pulse tolerates an offset of 0.25 / swing
    double max_offset; //!< of the carrier, in cycles per sample
    size_t antennas = 1;
};

} // namespace gr::dcma::kernels
