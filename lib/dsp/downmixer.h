// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

namespace gr::dcma::kernels {

//! Removes a carrier offset f from a short run: y[n] = x[n] exp(-j2πf (n - origin)).
class downmixer
{
public:
    explicit downmixer(size_t longest) : d_phasors(longest, 1), d_mixed(longest) {}

    //! \param frequency in cycles per sample
    void tune(double frequency);

    //! Valid until the next call. With no offset it is the input itself.
    const gr_complex* mix(const gr_complex* in, size_t count, double origin);

private:
    volk::vector<gr_complex> d_phasors;
    volk::vector<gr_complex> d_mixed;
    double d_frequency = 0;
};

} // namespace gr::dcma::kernels
