// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame.h"

#include <gnuradio/logger.h>

#include <utility>

namespace gr::dcma {

//! Tells the user, once, that a receiver has met frames of a later format.
class version_warning
{
public:
    void give(gr::logger& log)
    {
        if (!std::exchange(d_given, true)) {
            log.warn("ignoring packets whose format is not frame version {:d}; "
                     "upgrade gr-dcma to read them",
                     kernels::frame::version);
        }
    }

private:
    bool d_given = false;
};

} // namespace gr::dcma
