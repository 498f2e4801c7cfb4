// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>
#include <uhd/stream.hpp>

#include <cstdint>

namespace gr::dcma::virtual_usrp {

//! What the converters carry, and the air with them.
struct sc16 {
    int16_t i;
    int16_t q;
};

//! The most samples that move in one step.
constexpr size_t packet_size = 4096;

//! Full scale is 1. Beyond it, I and Q clip separately.
void quantise(const gr_complex* in, sc16* out, size_t count);
void expand(const sc16* in, gr_complex* out, size_t count);

//! The channels that a stream names. Throws uhd::value_error for one that is not there.
std::vector<size_t> channels_of(const uhd::stream_args_t& args, size_t available);

//! Copies between the wire and a host's buffer, from a sample offset in that buffer.
class host_format
{
public:
    //! Throws uhd::value_error unless the stream is fc32 or sc16.
    explicit host_format(const uhd::stream_args_t& args);

    void read(const void* buffer, size_t offset, sc16* out, size_t count) const;
    void write(const sc16* in, void* buffer, size_t offset, size_t count) const;

private:
    bool d_floats;
};

} // namespace gr::dcma::virtual_usrp
