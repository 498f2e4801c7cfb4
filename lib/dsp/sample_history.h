// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <volk/volk_alloc.hh>

#include <cstdint>

namespace gr::dcma::kernels {

/*!
 * \brief The latest samples of a stream, in a ring, by absolute index.
 *
 * The stream is silent before index 0.
 */
class sample_history
{
public:
    sample_history(size_t capacity, size_t longest_view);

    void write(const gr_complex* in, size_t count);

    //! longest_view() samples, of which those from end() - capacity to end() are sound.
    const gr_complex* view(int64_t start) const { return &d_ring[place(start)]; }

    size_t longest_view() const { return d_ring.size() - d_capacity; }

    //! The number of samples that have been written.
    int64_t end() const { return d_end; }

    //! Starts a new stream.
    void reset();

private:
    size_t place(int64_t index) const
    {
        const int64_t rest = index % d_capacity;
        return rest < 0 ? rest + d_capacity : rest;
    }

    const int64_t d_capacity;
    volk::vector<gr_complex> d_ring; // with its beginning repeated after its end
    int64_t d_end = 0;
};

} // namespace gr::dcma::kernels
