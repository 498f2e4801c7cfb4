// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

namespace gr::dcma::kernels {

//! What a stream receiver makes of one bit period.
struct bit_decision {
    gr_complex amplitude; //!< with the carrier's phase left in; the pulse as given is 1
    float statistic;      //!< its envelope or in-phase part, which met the threshold
    bool mark;
    bool locked;
};

} // namespace gr::dcma::kernels
