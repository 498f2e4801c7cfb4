// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_pdu.h"
#include "blocks/sink_input.h"
#include "blocks/version_warning.h"
#include "core/checks.h"
#include "rx/joint/deframer.h"

#include <gnuradio/dcma/joint_receiver.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <atomic>

namespace gr::dcma {

namespace {

using pulse_list = std::vector<std::vector<gr_complex>>;

//! What the receivers for bits and for packets share.
class joint_base : public joint_receiver
{
public:
    std::vector<bool> locked() const override
    {
        return { d_locked.begin(), d_locked.end() };
    }

protected:
    joint_base(const pulse_list& pulses, double samples_per_bit, double oversampling)
        : d_detector(pulses, samples_per_bit, oversampling), d_locked(pulses.size())
    {
    }

    kernels::joint::detector d_detector;
    std::vector<std::atomic<bool>> d_locked;
};

class bit_receiver : public joint_base
{
public:
    bit_receiver(const pulse_list& pulses,
                 double samples_per_bit,
                 double oversampling,
                 modulation keying)
        : gr::block("joint_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(pulses.size(), pulses.size(), sizeof(uint8_t))),
          joint_base(pulses, samples_per_bit, oversampling),
          d_differential(keying == modulation::dook),
          d_sent(pulses.size()),
          d_data(pulses.size())
    {
        set_relative_rate(1 / samples_per_bit);
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = all_sent() && !upstream_done(*this, 0);
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (all_sent()) {
            std::fill(d_sent.begin(), d_sent.end(), 0);
            if (!input_ends_after(*this, 0, 0)) {
                const auto* in = static_cast<const gr_complex*>(inputs[0]);
                consume(0, d_detector.process(in, available[0]));
            } else if (!flush()) {
                std::fill(d_data.begin(), d_data.end(), false);
                return WORK_DONE;
            }
        }
        for (size_t user = 0; user < outputs.size(); user++) {
            send(user, static_cast<uint8_t*>(outputs[user]), space);
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    bool all_sent() const
    {
        for (size_t user = 0; user < d_sent.size(); user++) {
            if (d_sent[user] < d_detector.decisions(user).size()) {
                return false;
            }
        }
        return true;
    }

    //! Decides on until there is something to send. Returns whether there is.
    bool flush()
    {
        while (d_detector.finish() && all_sent()) {
        }
        return !all_sent();
    }

    void send(size_t user, uint8_t* out, size_t space)
    {
        const auto& decisions = d_detector.decisions(user);
        const size_t count = std::min(space, decisions.size() - d_sent[user]);
        for (size_t i = 0; i < count; i++) {
            const auto& bit = decisions[d_sent[user]++];
            out[i] = d_data[user] = bit.pulse != (d_differential && d_data[user]);
        }
        if (count > 0) {
            d_locked[user] = decisions[d_sent[user] - 1].locked;
            produce(user, count);
        }
    }

    const bool d_differential;
    std::vector<size_t> d_sent;
    std::vector<uint8_t> d_data;
};

class pdu_receiver : public joint_base
{
public:
    pdu_receiver(const pulse_list& pulses,
                 double samples_per_bit,
                 double oversampling,
                 const std::vector<int>& codes,
                 double sample_rate)
        : gr::block("joint_receiver",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::make(0, 0, 0)),
          joint_base(pulses, samples_per_bit, oversampling),
          d_sample_rate(sample_rate)
    {
        for (const int code : codes) {
            d_deframers.emplace_back(code, samples_per_bit);
        }
        message_port_register_out(d_port);
    }

    bool start() override
    {
        d_input.start();
        return true;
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
        for (int done = d_input.held(); done < available[0];) {
            done += d_detector.process(in + done, available[0] - done);
            publish();
        }
        if (d_input.consume(available[0])) {
            while (d_detector.finish()) {
                publish();
            }
            for (auto& deframer : d_deframers) {
                deframer.reset();
            }
        }
        return 0;
    }

private:
    void publish()
    {
        for (size_t user = 0; user < d_deframers.size(); user++) {
            for (const auto& bit : d_detector.decisions(user)) {
                d_locked[user].store(bit.locked, std::memory_order_relaxed);
                if (const auto packet = d_deframers[user].push(bit)) {
                    message_port_pub(d_port, to_pdu(*packet, d_sample_rate));
                }
            }
            if (d_deframers[user].met_unsupported()) {
                d_warning.give(*d_logger);
            }
        }
    }

    const pmt::pmt_t d_port = pmt::intern("pdus");
    const double d_sample_rate;
    std::deque<kernels::joint::deframer> d_deframers;
    sink_input d_input{ *this };
    version_warning d_warning;
};

} // namespace

joint_receiver::sptr joint_receiver::make(const pulse_list& pulses,
                                          double samples_per_bit,
                                          double oversampling,
                                          modulation keying)
{
    return gnuradio::make_block_sptr<bit_receiver>(
        pulses, samples_per_bit, oversampling, keying);
}

joint_receiver::sptr joint_receiver::make_for_packets(const pulse_list& pulses,
                                                      double samples_per_bit,
                                                      double oversampling,
                                                      const std::vector<int>& codes,
                                                      double sample_rate)
{
    kernels::check_range("number of codes", codes.size(), pulses.size(), pulses.size());
    kernels::check_range("sample rate", sample_rate, 1e-3, 1e16);
    return gnuradio::make_block_sptr<pdu_receiver>(
        pulses, samples_per_bit, oversampling, codes, sample_rate);
}

} // namespace gr::dcma
