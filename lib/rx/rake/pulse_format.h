// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/rake.h"

namespace gr::dcma::kernels {

//! What a receiver knows in advance of the train that it wants.
struct pulse_format {
    //! \param combine_paths false for a RAKE of one finger
    pulse_format(const std::vector<gr_complex>& pulse,
                 double samples_per_bit,
                 double oversampling,
                 bool combine_paths);

    size_t fingers() const { return 2 * reach + 1; }

    //! A bound on how far outside its pulse a RAKE reads, in samples.
    size_t margin() const { return rake::overhang(oversampling, reach); }

    const double period;
    const double oversampling;
    const size_t reach; //!< fingers each side of the middle one
    const pulse_bank bank;
};

} // namespace gr::dcma::kernels
