// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_pdu.h"
#include "blocks/sink_input.h"
#include "blocks/version_warning.h"
#include "core/checks.h"
#include "rx/burst/burst_receiver.h"

#include <gnuradio/dcma/packet_receiver.h>
#include <gnuradio/io_signature.h>

namespace gr::dcma {

namespace {

class packet_receiver_impl : public packet_receiver
{
public:
    packet_receiver_impl(const std::vector<gr_complex>& pulse,
                         const kernels::burst_settings& settings,
                         double sample_rate)
        : gr::block("packet_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(0, 0, 0)),
          d_receiver(pulse,
                     settings,
                     { [this, sample_rate](const kernels::packet& packet) {
                          message_port_pub(d_port, to_pdu(packet, sample_rate));
                      },
                       [this] { d_warning.give(*d_logger); } })
    {
        message_port_register_out(d_port);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_input.required();
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        d_receiver.process(in + d_input.held(), available[0] - d_input.held());
        if (d_input.consume(available[0])) {
            d_receiver.finish();
        }
        return 0;
    }

    bool start() override
    {
        d_input.start();
        return true;
    }

private:
    const pmt::pmt_t d_port = pmt::intern("pdus");
    kernels::burst_receiver d_receiver;
    sink_input d_input{ *this };
    version_warning d_warning;
};

} // namespace

packet_receiver::sptr packet_receiver::make(const std::vector<gr_complex>& pulse,
                                            double samples_per_bit,
                                            double oversampling,
                                            int code,
                                            double sample_rate,
                                            double swing,
                                            double max_cfo)
{
    kernels::check_range("sample rate", sample_rate, 1e-3, 1e16);
    const kernels::burst_settings settings{
        samples_per_bit, oversampling, code, swing * sample_rate, max_cfo / sample_rate
    };
    return gnuradio::make_block_sptr<packet_receiver_impl>(pulse, settings, sample_rate);
}

} // namespace gr::dcma
