// SPDX-License-Identifier: GPL-3.0-or-later
#include "wire.h"

#include <uhd/exception.hpp>
#include <volk/volk.h>

#include <algorithm>

namespace gr::dcma::virtual_usrp {

namespace {
constexpr float full_scale = 32767;
}

void quantise(const gr_complex* in, sc16* out, size_t count)
{
    volk_32f_s32f_convert_16i(reinterpret_cast<int16_t*>(out),
                              reinterpret_cast<const float*>(in),
                              full_scale,
                              2 * count);
}

void expand(const sc16* in, gr_complex* out, size_t count)
{
    volk_16i_s32f_convert_32f(reinterpret_cast<float*>(out),
                              reinterpret_cast<const int16_t*>(in),
                              full_scale,
                              2 * count);
}

std::vector<size_t> channels_of(const uhd::stream_args_t& args, size_t available)
{
    const auto channels =
        args.channels.empty() ? std::vector<size_t>{ 0 } : args.channels;
    if (channels.size() > available ||
        *std::max_element(channels.begin(), channels.end()) >= available) {
        throw uhd::value_error("the last channel of this direction is " +
                               std::to_string(available - 1));
    }
    return channels;
}

host_format::host_format(const uhd::stream_args_t& args)
    : d_floats(args.cpu_format == "fc32")
{
    if (!d_floats && args.cpu_format != "sc16") {
        throw uhd::value_error("host format '" + args.cpu_format +
                               "' is not one of fc32, sc16");
    }
}

void host_format::read(const void* buffer, size_t offset, sc16* out, size_t count) const
{
    if (d_floats) {
        quantise(static_cast<const gr_complex*>(buffer) + offset, out, count);
    } else {
        std::copy_n(static_cast<const sc16*>(buffer) + offset, count, out);
    }
}

void host_format::write(const sc16* in, void* buffer, size_t offset, size_t count) const
{
    if (d_floats) {
        expand(in, static_cast<gr_complex*>(buffer) + offset, count);
    } else {
        std::copy_n(in, count, static_cast<sc16*>(buffer) + offset);
    }
}

} // namespace gr::dcma::virtual_usrp
