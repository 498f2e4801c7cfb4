// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Contiguous views of a stream that arrives in pieces, by absolute index.
 *
 * A view inside the current piece costs nothing; only what spans pieces is copied.
 * The stream is silent before index 0, and after its end.
 */
class sample_window
{
public:
    /*!
     * \param longest the longest view
     * \param lookback how far a view may start before any earlier one, or before 0
     */
    sample_window(size_t longest, size_t lookback);

    //! Lends the next piece of the stream until release().
    void lend(const gr_complex* samples, size_t count);

    //! Valid until the next call. Null while some of it has yet to arrive.
    const gr_complex* view(int64_t start, size_t length)
    {
        const bool lent = start >= d_lent_start && start + int64_t(length) <= d_end;
        return lent ? d_lent + (start - d_lent_start) : joined_view(start, length);
    }

    //! Gives the piece back after a view has returned null, keeping what that needs.
    void release();

    //! Ends the stream: from now on no view is null.
    void close() { d_closed = true; }

    //! Starts a new stream.
    void reset();

    //! The number of samples that have arrived.
    int64_t end() const { return d_end; }

private:
    const gr_complex* joined_view(int64_t start, size_t length);
    void hold(int64_t from, int64_t to);

    const int64_t d_lookback;
    std::vector<gr_complex> d_held;
    int64_t d_held_start;
    int64_t d_held_end;
    const gr_complex* d_lent;
    int64_t d_lent_start;
    int64_t d_end;
    int64_t d_wanted; // start of the view that is waiting
    bool d_closed;
};

} // namespace gr::dcma::kernels
