// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "blocks/joint_settings.h"

#include <gnuradio/dcma/joint_receiver.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <mutex>

namespace gr::dcma {

namespace {

class joint_bit_receiver : public joint_receiver
{
public:
    joint_bit_receiver(const kernels::joint::pulse_list& pulses,
                       const kernels::joint::detector::settings& settings,
                       modulation keying)
        : gr::block("joint_receiver",
                    io_signature::make(
                        settings.antennas, settings.antennas, sizeof(gr_complex)),
                    io_signature::make(pulses.size(), pulses.size(), sizeof(uint8_t))),
          d_differential(keying == modulation::dook),
          d_detector(pulses, settings),
          d_outputs(pulses.size())
    {
        for (auto& output : d_outputs) {
            output.waiting.reserve(2 * d_detector.hop() / settings.samples_per_bit + 2);
        }
        set_relative_rate(1 / settings.samples_per_bit);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_codes(const kernels::joint::pulse_list& pulses,
                   const std::vector<int>&) override
    {
        kernels::check_range("number of codes (one for each output)",
                             pulses.size(),
                             d_outputs.size(),
                             d_outputs.size());
        const std::lock_guard lock(d_mutex);
        d_detector.set_pulses(pulses);
    }

    std::vector<bool> locked() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<bool> locks;
        for (const auto& output : d_outputs) {
            locks.push_back(output.locked);
        }
        return locks;
    }

    std::vector<std::vector<gr_complex>> response(size_t user) const override
    {
        const std::lock_guard lock(d_mutex);
        return d_detector.response(user);
    }

    void forecast(int, gr_vector_int& required) override
    {
        for (size_t port = 0; port < required.size(); port++) {
            required[port] =
                d_waiting == 0 && !any_input_ended() && !upstream_done(*this, port);
        }
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_waiting == 0) {
            const std::lock_guard lock(d_mutex);
            if (!any_input_ended()) {
                const int count = *std::min_element(available.begin(), available.end());
                consume_each(
                    d_detector.process(antenna_samples(inputs, 0).data(), count));
                collect();
            } else if (!flush()) {
                return WORK_DONE;
            }
        }
        for (size_t user = 0; user < outputs.size() && d_waiting > 0; user++) {
            auto& waiting = d_outputs[user].waiting;
            const size_t count = std::min<size_t>(space, waiting.size());
            std::copy_n(waiting.begin(), count, static_cast<uint8_t*>(outputs[user]));
            waiting.erase(waiting.begin(), waiting.begin() + count);
            d_waiting -= count;
            produce(user, count);
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    struct output {
        std::vector<uint8_t> waiting;
        bool data = false;
        bool locked = false;
    };

    bool any_input_ended() const
    {
        for (size_t port = 0; port < d_detector.antennas(); port++) {
            if (input_ends_after(*this, port, 0)) {
                return true;
            }
        }
        return false;
    }

    void collect()
    {
        for (size_t user = 0; user < d_outputs.size(); user++) {
            auto& [waiting, data, locked] = d_outputs[user];
            for (const auto& symbol : d_detector.decisions(user)) {
                data = symbol.mark != (d_differential && data);
                locked = symbol.locked;
                waiting.push_back(data);
            }
            d_waiting += waiting.size();
        }
    }

    //! Decides on until there is something to send. Returns whether there is.
    bool flush()
    {
        while (d_waiting == 0 && d_detector.finish()) {
            collect();
        }
        for (auto& output : d_outputs) {
            output.data = output.data && d_waiting > 0;
        }
        return d_waiting > 0;
    }

    const bool d_differential;
    size_t d_waiting = 0; // bits, on all the outputs

    mutable std::mutex d_mutex; // guards the detector and the locks
    kernels::joint::detector d_detector;
    std::vector<output> d_outputs;
};

} // namespace

joint_receiver::sptr joint_receiver::make(const kernels::joint::pulse_list& pulses,
                                          double samples_per_bit,
                                          double oversampling,
                                          modulation keying,
                                          int antennas,
                                          int threads)
{
    return gnuradio::make_block_sptr<joint_bit_receiver>(
        pulses, joint_settings(samples_per_bit, oversampling, antennas, threads), keying);
}

} // namespace gr::dcma
