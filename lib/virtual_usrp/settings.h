// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model.h"
#include "room.h"

#include <uhd/types/device_addr.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace gr::dcma::virtual_usrp {

//! The device arguments, checked. docs/radio.md describes them.
struct settings {
    //! Throws std::invalid_argument for an unknown name or a bad value.
    explicit settings(const uhd::device_addr_t& args);

    virtual_usrp::model model;
    double master_clock_rate;         //!< Hz, at the start
    bool automatic_clock;             //!< whether it follows the sample rate
    double link_rate;                 //!< bytes per second
    uint64_t rx_buffer;               //!< samples between the radio and the host
    uint64_t tx_buffer;               //!< the same
    bool realtime;                    //!< whether time runs on while the host is busy
    std::optional<double> attenuator; //!< dB; with one, the gains act
    double loss;                      //!< dB
    double delay;                     //!< seconds
    double noise;                     //!< RMS, of full scale
    double dc;                        //!< of full scale
    double cfo;                       //!< Hz
    double ppm;
    uint64_t seed;
    std::shared_ptr<virtual_usrp::room> room; //!< or null, for one path
    uint64_t overflow;                        //!< samples between faults, or 0 for none
    uint64_t underflow;                       //!< the same
    uint64_t gap;                             //!< samples that a fault lasts
    std::string air;      //!< a path, or empty for a loopback in memory
    bool loop;            //!< whether a receiver hears that file over and over
    std::string analyser; //!< a path for what the transmitter emits, or empty
};

} // namespace gr::dcma::virtual_usrp
