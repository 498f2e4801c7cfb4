// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/device_addr.hpp>

#include <cstdint>
#include <string>

namespace gr::dcma::virtual_usrp {

//! The device arguments, checked. docs/radio.md describes them.
struct settings {
    //! Throws std::invalid_argument for an unknown name or a bad value.
    explicit settings(const uhd::device_addr_t& args);

    double master_clock_rate; //!< Hz
    double loss;              //!< dB
    double delay;             //!< seconds
    double noise;             //!< RMS, of full scale
    double dc;                //!< of full scale
    double cfo;               //!< Hz
    double ppm;
    uint64_t seed;
    uint64_t overflow;  //!< samples between faults, or 0 for none
    uint64_t underflow; //!< the same
    uint64_t gap;       //!< samples that a fault lasts
    std::string air;    //!< a path, or empty for a loopback in memory
};

} // namespace gr::dcma::virtual_usrp
