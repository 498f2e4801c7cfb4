// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/dcma/api.h>
#include <gnuradio/dcma/types.h>

#include <optional>

namespace gr::dcma {

/*!
 * \brief What threshold_detector and receiver have in common.
 *
 * Output 0 has one byte, 0 or 1, each bit period, locked or not. The optional output 1
 * has the float that was compared with the threshold. Each change of lock is a boolean,
 * sent as the tag "lock" and as the message ("lock" . value) on the port "lock". Input
 * tags are not passed on.
 */
class DCMA_API pulse_detector : virtual public gr::block
{
public:
    //! Fixes the threshold, or with no value makes it automatic. Safe while running.
    virtual void set_threshold(std::optional<float> threshold) = 0;

    //! The threshold in use. An automatic one is infinite until the first lock.
    virtual float threshold() const = 0;

    //! Whether the last bit was decided in lock.
    virtual bool locked() const = 0;
};

} // namespace gr::dcma
