// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/api.h>
#include <gnuradio/sync_block.h>

namespace gr::dcma {

/*!
 * \brief Outputs a 1, a pulse, wherever the data changes. The data starts from 0.
 *
 * Each byte carries one bit, its lowest.
 */
class DCMA_API dook_encoder : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<dook_encoder>;

    static sptr make();
};

} // namespace gr::dcma
