// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/sample_time.h"

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief One pulse, shifted in advance to every fraction of a sample.
 *
 * The shifts are at most 1/128 of 1/bandwidth apart. A shifted copy is no longer than
 * the pulse, so the pulse should fade to nothing at both ends, as phaser taps do.
 */
class pulse_bank
{
public:
    //! length() samples that belong in the stream from index start on.
    struct placement {
        int64_t start;
        const gr_complex* samples;
    };

    //! \param neglect share of the pulse's energy, at its ends, that amplitude() may skip
    pulse_bank(const std::vector<gr_complex>& pulse,
               double oversampling,
               double neglect = 0);

    //! The pulse whose first sample falls at position.
    placement at(sample_time position) const
    {
        const auto shift = static_cast<size_t>(position.fraction * d_shifts + 0.5);
        const bool carry = shift == d_shifts;
        return { position.whole + carry, &d_copies[carry ? 0 : shift * d_stride] };
    }

    //! The complex amplitude with which the pulse appears in length() samples.
    gr_complex amplitude(const gr_complex* samples, const placement& pulse) const;

    size_t length() const { return d_length; }

    //! The part of a copy that amplitude() reads, and 1 over the energy there.
    size_t core_start() const { return d_core_start; }
    size_t core_length() const { return d_core_length; }
    float inverse_energy() const { return d_inverse_energy; }

private:
    size_t d_length;
    size_t d_stride;
    size_t d_shifts;
    size_t d_core_start = 0;
    size_t d_core_length;
    float d_inverse_energy;
    volk::vector<gr_complex> d_copies;
};

} // namespace gr::dcma::kernels
