// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <algorithm>
#include <cstdint>

namespace gr::dcma {

//! Tells the user, once, that an input of bits is fed whole bytes, as from a file.
class packed_bytes_warning
{
public:
    void check(const uint8_t* bits, size_t count, gr::logger& log)
    {
        if (!d_given &&
            std::any_of(bits, bits + count, [](auto bit) { return bit > 1; })) {
            d_given = true;
            log.warn("only the lowest bit of each byte is used; to use all eight, put "
                     "Unpack K Bits in front, with K = 8");
        }
    }

private:
    bool d_given = false;
};

} // namespace gr::dcma
