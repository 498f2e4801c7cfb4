// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "board.h"

#include <uhd/rfnoc/actions.hpp>

namespace gr::dcma::virtual_usrp {

uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<board> radio,
                                        const uhd::stream_args_t& args);

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<board> radio,
                                        const uhd::stream_args_t& args);

} // namespace gr::dcma::virtual_usrp
