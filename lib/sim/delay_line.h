// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

//! One transmitter's recent samples, shifted by its carrier offset.
class delay_line
{
public:
    //! Samples past those asked for that read() lets a vector loop touch.
    static constexpr size_t overrun = 32;

    //! \param carrier_offset in cycles a sample
    delay_line(size_t capacity, size_t lookback, double carrier_offset);

    //! Takes as many samples as fit, and returns how many.
    size_t write(const gr_complex* in, size_t count);

    //! Ends the stream. From now on write() pads it with silence and takes nothing.
    void close() { d_closed = true; }

    //! Samples from index on, which is at least -lookback and has not been dropped.
    const gr_complex* read(int64_t index) const { return &d_samples[index - d_start]; }

    //! Allows the samples before index to be dropped.
    void release(int64_t index);

    void reset();

    bool closed() const { return d_closed; }
    int64_t length() const { return d_length; } //!< samples taken
    int64_t end() const { return d_end; }       //!< samples taken or padded

private:
    void rotate(const gr_complex* in, gr_complex* out, size_t count) const;

    size_t d_lookback;
    double d_carrier_offset;
    std::vector<gr_complex> d_turns;
    std::vector<gr_complex> d_samples;
    int64_t d_start;
    int64_t d_needed;
    int64_t d_end;
    int64_t d_length;
    bool d_closed;
};

} // namespace gr::dcma::kernels
