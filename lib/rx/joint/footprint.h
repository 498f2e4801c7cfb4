// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/joint/layout.h"

namespace gr::dcma::kernels::joint {

//! Adds up the memory that a detector will reserve, before it reserves any.
class footprint
{
public:
    //! \param spare whether the detector keeps a second copy of its state
    footprint(const layout& shape, size_t threads, bool spare);

    //! \param pulse its length at the input
    void add_code(size_t pulse);

    //! The most shifts that each pulse bank may hold. Throws if even few are too many.
    size_t affordable_shifts() const;

private:
    double megabytes(size_t shifts) const;

    const layout& d_shape;
    double d_copies;
    double d_fixed;         // bytes
    double d_per_shift = 0; // bytes
    size_t d_codes = 0;
    size_t d_longest_frame = 0;
};

} // namespace gr::dcma::kernels::joint
