// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>

namespace gr::dcma::virtual_usrp {

struct interval {
    double low;
    double high;
};

//! Radios of one family share a driver in UHD, and its habits.
enum class family { ideal, b2xx, usrp2, rfnoc };

//! The radio that the virtual one stands in for.
struct model {
    const char* key; //!< the value of the argument "model"
    const char* name;
    virtual_usrp::family family;
    interval clock;       //!< Hz
    double default_clock; //!< Hz
    interval ratio;       //!< of the master clock to the sample rate
    interval frequency;   //!< Hz
    interval bandwidth;   //!< Hz, of the analogue filter
    double tx_gain;       //!< the most, in dB; the least is 0
    double rx_gain;
    size_t rx_channels;
    const char* connection; //!< the usual one

    //! Whether the converters have that ratio. High ones need the half-band filters.
    bool divides_by(int ratio) const;

    //! The master clock that a B2xx picks for a sample rate when left to itself.
    double automatic_clock(double rate, size_t channels) const;
};

//! Throws std::invalid_argument. The empty key is the ideal radio.
const model& find_model(const std::string& key);

//! The bytes per second that a connection carries each way. Throws std::invalid_argument.
double link_rate_of(const std::string& connection);

} // namespace gr::dcma::virtual_usrp
