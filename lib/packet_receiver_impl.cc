// SPDX-License-Identifier: GPL-3.0-or-later
#include "end_of_stream.h"
#include "kernels/burst_receiver.h"
#include "kernels/checks.h"
#include "packet_pdu.h"

#include <gnuradio/dcma/packet_receiver.h>
#include <gnuradio/io_signature.h>

#include <utility>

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
                       [this] { warn_of_version(); } })
    {
        message_port_register_out(d_port);
    }

    // A sink is not called without input, so the last sample, though already processed,
    // stays unconsumed until the stream ends.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = upstream_done(*this, 0) ? 1 : held() + 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const int count = available[0];
        d_receiver.process(static_cast<const gr_complex*>(inputs[0]) + held(),
                           count - held());
        d_processed = nitems_read(0) + count;
        const bool last = input_ends_after(*this, 0, count);
        if (last) {
            d_receiver.finish();
        }
        consume(0, last ? count : count - 1);
        return 0;
    }

    bool start() override
    {
        // A restart may bring a new buffer, whose counters begin at 0.
        if (d_processed != nitems_read(0) + 1) {
            d_processed = nitems_read(0);
        }
        return true;
    }

private:
    int held() { return d_processed - nitems_read(0); }

    void warn_of_version()
    {
        if (!std::exchange(d_warned, true)) {
            d_logger->warn("ignoring packets whose format is not frame version {:d}; "
                           "upgrade gr-dcma to read them",
                           kernels::frame::version);
        }
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    kernels::burst_receiver d_receiver;
    uint64_t d_processed = 0;
    bool d_warned = false;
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
