// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::dcma::kernels {

//! The highest point of a cyclic array of powers, against the rest of it.
struct peak {
    size_t bin;
    double position; //!< within half a bin of it
    float height;    //!< of that bin
    float floor;     //!< the mean outside the peak's lobe, or 0 if nothing is outside
    float runner_up; //!< the greatest value outside the lobe

    //! The peak's rise above the floor, over the runner-up's.
    double contrast() const;
};

/*!
 * \brief Where a parabola through the magnitudes a, b, c around a bin has its vertex.
 *
 *     position = bin + (c - a) / (2 (2b - a - c))
 *
 * \param power count squared magnitudes, of which the last is next to the first
 */
double interpolate_peak(const float* power, size_t count, size_t bin);

//! Bins nearer than lobe to the highest belong to it. Of equals, the first wins.
peak pick_peak(const float* power, size_t count, double lobe);

} // namespace gr::dcma::kernels
