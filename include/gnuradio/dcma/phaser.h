// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/dcma/api.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::dcma {

/*!
 * \brief An overlap-save FIR filter that gives exactly one output for each input.
 *
 * No sample waits for a block to fill. Tags move by the filter's delay.
 */
class DCMA_API phaser : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<phaser>;

    /*!
     * \param taps the impulse response
     * \param delay samples by which tags move; by default, to the middle tap
     */
    static sptr make(const std::vector<gr_complex>& taps, std::optional<int> delay = {});

    //! Safe while running. Bad taps throw, and leave the old ones in place.
    virtual void set_taps(const std::vector<gr_complex>& taps,
                          std::optional<int> delay = {}) = 0;
    virtual std::vector<gr_complex> taps() const = 0;
    virtual int delay() const = 0;
};

} // namespace gr::dcma
