// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

//! A payload that passed its CRC, and what the receiver learnt from its burst.
struct packet {
    std::vector<uint8_t> payload;
    int code;
    double snr_db;           //!< the paper's, with MAI counted as noise
    double carrier_offset;   //!< cycles per sample
    uint64_t sample;         //!< where the burst began
    double delay_spread = 0; //!< RMS, in samples
};

} // namespace gr::dcma::kernels
