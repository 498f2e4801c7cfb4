// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

namespace gr::dcma::kernels {

//! Removes DC and then a carrier offset from a short run of samples.
class downmixer
{
public:
    explicit downmixer(size_t longest) : d_turns(longest, 1), d_mixed(longest) {}

    //! \param frequency in cycles a sample
    void tune(double frequency, gr_complex dc);

    //! Valid until the next call. The carrier has that phase at the first sample.
    //! too.
    const gr_complex* mix(const gr_complex* in, size_t count, double phase);

private:
    volk::vector<gr_complex> d_turns;
    volk::vector<gr_complex> d_mixed;
    double d_frequency = 0;
    gr_complex d_dc = 0;
};

} // namespace gr::dcma::kernels
