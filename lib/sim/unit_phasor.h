// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cmath>
#include <cstdint>

namespace gr::dcma::kernels {

/*!
 * \brief exp(j2π · phase / 2³²) within 2e-6, with no branch or table, so it vectorises.
 *
 * Taylor series for a quarter of the angle, then two squarings.
 */
inline gr_complex unit_phasor(uint32_t phase)
{
    const float x = int32_t(phase) * float(M_PI / 2 / 0x1p32);
    const float y = x * x;
    const gr_complex quarter(
        1 + y * (-1.f / 2 + y * (1.f / 24 + y * (-1.f / 720 + y * (1.f / 40320)))),
        x * (1 + y * (-1.f / 6 + y * (1.f / 120 + y * (-1.f / 5040)))));
    const gr_complex half = quarter * quarter;
    return half * half;
}

} // namespace gr::dcma::kernels
