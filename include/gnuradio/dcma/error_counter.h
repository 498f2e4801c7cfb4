// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>

namespace gr::dcma {

/*!
 * \brief Sent bits and received bits in; the recent error rate out, once a received bit.
 *
 * It finds the lag between its inputs itself, and follows a slip. Each byte carries one
 * bit, its lowest. A received bit from before the first sent, or after the last, is not
 * counted.
 */
class DCMA_API error_counter : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<error_counter>;

    /*!
     * \param window bits over which the output is averaged
     * \param max_lag bits by which the received stream may be late or early
     */
    static sptr make(size_t window = 10000, size_t max_lag = 500);

    //! How many bits have been compared.
    virtual uint64_t bits() const = 0;

    //! How many of them were wrong.
    virtual uint64_t errors() const = 0;

    //! The bits by which the received stream is late.
    virtual int lag() const = 0;
};

} // namespace gr::dcma
