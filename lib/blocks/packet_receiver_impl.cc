// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/input_slack.h"
#include "blocks/packet_pdu.h"
#include "blocks/shared_sinks.h"
#include "blocks/sink_input.h"
#include "blocks/version_warning.h"
#include "core/checks.h"
#include "core/limits.h"
#include "rx/burst/burst_receiver.h"

#include <gnuradio/dcma/packet_receiver.h>
#include <gnuradio/io_signature.h>

#include <list>
#include <mutex>

namespace gr::dcma {

namespace {

class packet_receiver_impl : public packet_receiver
{
public:
    packet_receiver_impl(const std::vector<gr_complex>& pulse,
                         const kernels::burst_settings& settings,
                         double sample_rate)
        : gr::block("packet_receiver",
                    io_signature::make(
                        settings.antennas, settings.antennas, sizeof(gr_complex)),
                    io_signature::make(0, 0, 0)),
          d_settings(settings),
          d_sample_rate(sample_rate)
    {
        d_listeners.emplace_back(*this, pulse, settings.code);
        message_port_register_out(d_port);
    }

    void set_code(const std::vector<gr_complex>& pulse, int code) override
    {
        std::list<listener> next;
        next.emplace_back(*this, pulse, code);
        const std::lock_guard lock(d_mutex);
        listener& present = d_listeners.back();
        if (code == present.code && pulse == present.pulse) {
            return;
        }
        present.kernel.retire();
        if (present.first_sample == d_samples) {
            d_listeners.pop_back(); // it has heard nothing
        }
        next.back().first_sample = d_samples;
        d_listeners.splice(d_listeners.end(), next);
    }

    std::vector<std::vector<gr_complex>> response() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_listeners.back().kernel.response();
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < required.size(); port++) {
            required[port] = d_input.required(port);
        }
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        std::array<const gr_complex*, kernels::max_antennas> in;
        for (size_t port = 0; port < inputs.size(); port++) {
            in[port] = static_cast<const gr_complex*>(inputs[port]) + d_input.held();
        }
        const int common = *std::min_element(available.begin(), available.end());
        const int count = common - d_input.held();

        const std::lock_guard lock(d_mutex);
        for (auto& listener : d_listeners) {
            listener.kernel.process(in.data(), count);
        }
        d_samples += count;
        d_listeners.remove_if(
            [](const auto& listener) { return listener.kernel.retired(); });
        if (d_input.consume(common)) {
            finish();
        }
        return 0;
    }

    bool start() override
    {
        d_input.start();
        d_slack.start();
        d_sinks.start();
        return true;
    }

    bool stop() override
    {
        d_slack.stop();
        d_sinks.stop();
        return true;
    }

private:
    //! One code's kernel, which has heard the stream from first_sample on.
    struct listener {
        listener(packet_receiver_impl& block,
                 const std::vector<gr_complex>& pulse,
                 int code)
            : pulse(pulse),
              code(code),
              kernel(pulse,
                     block.settings_for(code),
                     { [this, &block](kernels::packet packet) {
                          packet.sample += first_sample;
                          block.message_port_pub(block.d_port,
                                                 to_pdu(packet, block.d_sample_rate));
                      },
                       [&block] { block.d_warning.give(*block.d_logger); } })
        {
        }

        const std::vector<gr_complex> pulse;
        const int code;
        uint64_t first_sample = 0;
        kernels::burst_receiver kernel;
    };

    kernels::burst_settings settings_for(int code) const
    {
        auto settings = d_settings;
        settings.code = code;
        return settings;
    }

    void finish()
    {
        for (auto& listener : d_listeners) {
            listener.kernel.finish();
        }
        d_listeners.erase(d_listeners.begin(), std::prev(d_listeners.end()));
        d_samples = d_listeners.back().first_sample = 0;
        d_sinks.leave();
    }

    const kernels::burst_settings d_settings;
    const double d_sample_rate;
    const pmt::pmt_t d_port = pmt::intern("pdus");
    sink_input d_input{ *this };
    input_slack d_slack{ *this };
    shared_sinks d_sinks{ *this, d_port };
    version_warning d_warning;

    mutable std::mutex d_mutex;      // guards these two
    std::list<listener> d_listeners; // all but the last only finish their bursts
    uint64_t d_samples = 0;
};

} // namespace

packet_receiver::sptr packet_receiver::make(const std::vector<gr_complex>& pulse,
                                            double samples_per_bit,
                                            double oversampling,
                                            int code,
                                            double sample_rate,
                                            double swing,
                                            double max_cfo,
                                            int antennas)
{
    kernels::check_range("sample rate", sample_rate, 1e-3, 1e16);
    kernels::check_range("antennas", antennas, 1, kernels::max_antennas);
    const kernels::burst_settings settings{
        samples_per_bit,     oversampling,          code,
        swing * sample_rate, max_cfo / sample_rate, size_t(antennas)
    };
    return gnuradio::make_block_sptr<packet_receiver_impl>(pulse, settings, sample_rate);
}

} // namespace gr::dcma
