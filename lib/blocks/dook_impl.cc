// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packed_bytes_warning.h"

#include <gnuradio/dcma/dook_decoder.h>
#include <gnuradio/dcma/dook_encoder.h>
#include <gnuradio/io_signature.h>

#include <type_traits>

namespace gr::dcma {

namespace {

//! Both directions XOR each bit with the last data bit: the input of one, the output of
//! the other.
template <typename Interface>
class dook_impl : public Interface
{
public:
    explicit dook_impl(const std::string& name)
        : gr::sync_block(name, io_signature::make(1, 1, 1), io_signature::make(1, 1, 1))
    {
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const uint8_t*>(inputs[0]);
        auto* out = static_cast<uint8_t*>(outputs[0]);
        d_warning.check(in, count, *this->d_logger);
        for (int i = 0; i < count; i++) {
            out[i] = (in[i] ^ d_data) & 1;
            d_data = std::is_same_v<Interface, dook_encoder> ? in[i] : out[i];
        }
        return count;
    }

private:
    uint8_t d_data = 0;
    packed_bytes_warning d_warning;
};

} // namespace

dook_encoder::sptr dook_encoder::make()
{
    return gnuradio::make_block_sptr<dook_impl<dook_encoder>>("dook_encoder");
}

dook_decoder::sptr dook_decoder::make()
{
    return gnuradio::make_block_sptr<dook_impl<dook_decoder>>("dook_decoder");
}

} // namespace gr::dcma
