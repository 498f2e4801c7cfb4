// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <gnuradio/fft/fft.h>

#include <fftw3.h>

namespace gr::dcma::kernels {

namespace {

fftwf_complex* as_fftw(const gr_complex* samples)
{
    return reinterpret_cast<fftwf_complex*>(const_cast<gr_complex*>(samples));
}

// FFTW's planner is not thread-safe, and GNU Radio's blocks use it too.
void destroy(fftwf_plan plan)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(plan);
}

} // namespace

fft::fft(size_t size, direction way) : d_size(size)
{
    volk::vector<gr_complex> in(size), out(size);
    const int sign = way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
    const std::lock_guard lock(gr::fft::planner::mutex());
    d_plan.reset(fftwf_plan_dft_1d(
                     size, as_fftw(in.data()), as_fftw(out.data()), sign, FFTW_ESTIMATE),
                 destroy);
}

bool fft::accepts(const gr_complex* buffer)
{
    return fftwf_alignment_of(*as_fftw(buffer)) == 0;
}

void fft::execute(const gr_complex* in, gr_complex* out) const
{
    fftwf_execute_dft(d_plan.get(), as_fftw(in), as_fftw(out));
}

} // namespace gr::dcma::kernels
