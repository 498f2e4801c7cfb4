// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "board.h"

#include <uhd/property_tree.hpp>

namespace gr::dcma::virtual_usrp {

//! The tree through which multi_usrp and uhd_usrp_probe see the radio.
uhd::property_tree::sptr make_properties(const std::shared_ptr<board>& radio);

//! Lowers a master clock that is automatic to what a stream's channels allow.
void fit_clock(const uhd::property_tree::sptr& root,
               board& radio,
               const uhd::stream_args_t& args);

} // namespace gr::dcma::virtual_usrp
