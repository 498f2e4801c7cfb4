// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/kalman_filter.h"
#include "rx/joint/sounding.h"

namespace gr::dcma::kernels::joint {

//! Follows how far a user's pulses lie from the grid in use, in steps of one segment.
class symbol_clock
{
public:
    //! Forgets all, and takes the grid for a rough guess around that segment.
    void restart(const layout& shape, size_t segment);

    //! Soundings must come in the order of their segments.
    void correct(const layout& shape, const sounding& measured);

    void slide(const layout& shape) { d_segment -= shape.segments() / 2; }

    //! The most that the grid errs by, in samples, up to the end of the next window.
    double error(const layout& shape) const;

    //! Returns the grid that the pulses should lie on, which is in use from now on.
    grid adopt(const layout& shape, const grid& old);

private:
    double drift() const { return d_filter.rate() - d_adopted_rate; }

    kalman_filter d_filter;
    int64_t d_segment = 0; // where the filter stands
    double d_delay = 0;    // there
    double d_adopted_rate = 0;
};

} // namespace gr::dcma::kernels::joint
