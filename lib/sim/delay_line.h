// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "sim/carrier.h"

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

//! One transmitter's recent samples, on its carrier. It has no room before reserve().
class delay_line
{
public:
    //! How many samples read() gives in one piece.
    static constexpr size_t longest_read = 1280;

    //! \param carrier_offset in cycles per sample
    explicit delay_line(double carrier_offset) : d_carrier(carrier_offset) {}

    simulated_carrier& carrier() { return d_carrier; }

    //! Holds capacity samples from oldest on. Those that it no longer has are silence.
    void reserve(int64_t oldest, size_t capacity);

    //! Takes as many samples as fit, and returns how many.
    size_t write(const gr_complex* in, size_t count);

    //! Ends the stream. From now on write() pads it with silence and takes nothing.
    void close() { d_closed = true; }

    //! Samples from an index on that has not been dropped.
    const gr_complex* read(int64_t index) const { return &d_ring[place_of(index)]; }

    //! Allows the samples before index to be dropped.
    void release(int64_t index);

    //! Forgets the stream. Call reserve() next.
    void reset();

    bool closed() const { return d_closed; }
    int64_t length() const { return d_length; } //!< samples taken
    int64_t end() const { return d_end; }       //!< samples taken or padded

private:
    size_t capacity() const { return d_ring.size() - longest_read; }
    size_t place_of(int64_t index) const { return (index - d_origin) % capacity(); }

    simulated_carrier d_carrier;
    std::vector<gr_complex> d_ring; // its start is repeated after its end
    int64_t d_origin = 0;
    int64_t d_needed = 0;
    int64_t d_end = 0;
    int64_t d_length = 0;
    bool d_closed = false;
};

} // namespace gr::dcma::kernels
