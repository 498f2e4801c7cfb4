// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <memory>

struct fftwf_plan_s;

namespace gr::dcma::kernels {

/*!
 * \brief An unscaled, out-of-place FFTW transform between any two aligned buffers.
 *
 * gr::fft owns its buffers, which costs a copy, and times its plans, which takes minutes
 * at the sizes that a large DSBP needs.
 */
class fft
{
public:
    enum class direction { forward, inverse };

    fft(size_t size, direction way);

    //! Whether a buffer is aligned well enough. The start of a volk::vector always is.
    static bool accepts(const gr_complex* buffer);

    //! The buffers must not overlap.
    void execute(const gr_complex* in, gr_complex* out) const;

    size_t size() const { return d_size; }

private:
    size_t d_size;
    std::shared_ptr<fftwf_plan_s> d_plan;
};

} // namespace gr::dcma::kernels
