// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/api.h>
#include <gnuradio/sync_block.h>

namespace gr::dcma {

/*!
 * \brief Toggles on each pulse, starting from 0. One wrong pulse inverts all later bits.
 *
 * Each byte carries one bit, its lowest.
 */
class DCMA_API dook_decoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<dook_decoder>;

    static sptr make();
};

} // namespace gr::dcma
