// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/joint_settings.h"
#include "blocks/packet_pdu.h"
#include "blocks/shared_sinks.h"
#include "blocks/sink_input.h"
#include "blocks/version_warning.h"
#include "rx/joint/packet_station.h"

#include <gnuradio/dcma/joint_receiver.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <chrono>
#include <mutex>

namespace gr::dcma {

namespace {

class joint_packet_receiver : public joint_receiver
{
public:
    joint_packet_receiver(const kernels::joint::pulse_list& pulses,
                          const std::vector<int>& codes,
                          const kernels::joint::detector::settings& settings,
                          double sample_rate)
        : gr::block("joint_receiver",
                    io_signature::make(
                        settings.antennas, settings.antennas, sizeof(gr_complex)),
                    io_signature::make(0, 0, 0)),
          d_station(pulses,
                    codes,
                    settings,
                    { [this, sample_rate](const kernels::packet& packet) {
                         message_port_pub(d_port, to_pdu(packet, sample_rate));
                     },
                      [this] { d_warning.give(*d_logger); } })
    {
        message_port_register_out(d_port);
    }

    void set_codes(const kernels::joint::pulse_list& pulses,
                   const std::vector<int>& codes) override
    {
        const std::lock_guard lock(d_mutex);
        d_station.set_codes(pulses, codes);
    }

    std::vector<bool> locked() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<bool> locks;
        for (size_t user = 0; user < d_station.symbols().users(); user++) {
            locks.push_back(d_station.locked(user));
        }
        return locks;
    }

    std::vector<std::vector<gr_complex>> response(size_t user) const override
    {
        const std::lock_guard lock(d_mutex);
        return d_station.symbols().response(user);
    }

    bool start() override
    {
        d_input.start();
        d_sinks.start();
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        look_ahead();
        d_sinks.stop();
        return true;
    }

    // The scheduler asks again four times per second while a block waits for input.
    void forecast(int, gr_vector_int& required) override
    {
        const bool paused = d_holding && clock::now() - d_last_input > pause;
        for (size_t port = 0; port < required.size(); port++) {
            required[port] = paused ? 1 : d_input.required(port);
        }
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star&) override
    {
        const std::lock_guard lock(d_mutex);
        const int end = *std::min_element(available.begin(), available.end());
        int done = d_input.held();
        const bool paused = done == end;

        get_tags_in_window(d_tags, 0, done, end, d_end_key);
        std::sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);
        for (const auto& tag : d_tags) {
            take(inputs, done, tag.offset + 1 - nitems_read(0));
            // Among many senders, a look for each would cost more than all the rest.
            if (d_since_burst_end > d_station.symbols().hop()) {
                d_since_burst_end = 0;
                look_ahead();
            }
        }
        take(inputs, done, end);

        if (d_input.consume(end)) {
            d_station.finish();
            d_sinks.leave();
            d_holding = false;
        } else if (paused) {
            look_ahead();
        }
        d_last_input = clock::now();
        return 0;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds pause{ 200 };

    void take(const gr_vector_const_void_star& inputs, int& done, int end)
    {
        d_station.process(antenna_samples(inputs, done).data(), end - done);
        d_since_burst_end += end - done;
        d_holding = d_holding || end > done;
        done = end;
    }

    void look_ahead()
    {
        if (std::exchange(d_holding, false)) {
            d_station.look_ahead();
        }
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const pmt::pmt_t d_end_key = pmt::intern("tx_eob");
    sink_input d_input{ *this };
    shared_sinks d_sinks{ *this, d_port };
    version_warning d_warning;
    std::vector<tag_t> d_tags;
    uint64_t d_since_burst_end = 0; // samples
    bool d_holding = false;         // samples that no look ahead has covered
    clock::time_point d_last_input;

    mutable std::mutex d_mutex; // guards d_station
    kernels::joint::packet_station d_station;
};

} // namespace

joint_receiver::sptr
joint_receiver::make_for_packets(const kernels::joint::pulse_list& pulses,
                                 double samples_per_bit,
                                 double oversampling,
                                 const std::vector<int>& codes,
                                 double sample_rate,
                                 int antennas,
                                 int threads)
{
    return gnuradio::make_block_sptr<joint_packet_receiver>(
        pulses,
        codes,
        joint_settings(samples_per_bit, oversampling, antennas, threads),
        kernels::check_range("sample rate", sample_rate, 1e-3, 1e16));
}

} // namespace gr::dcma
