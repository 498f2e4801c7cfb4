// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "core/checks.h"
#include "dsp/interpolator.h"
#include "rx/stream/pulse_receiver.h"

#include <gnuradio/dcma/receiver.h>
#include <gnuradio/dcma/threshold_detector.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <mutex>

namespace gr::dcma {

namespace {

using kernels::pulse_receiver;

//! threshold_detector and receiver differ only in their pulse and their keying.
template <typename Interface>
class detector_impl : public Interface
{
public:
    detector_impl(const std::string& name,
                  const std::vector<gr_complex>& pulse,
                  const pulse_receiver::settings& settings,
                  modulation keying)
        : gr::block(name,
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::makev(1, 2, { sizeof(uint8_t), sizeof(float) })),
          d_receiver(pulse, settings),
          d_differential(keying == modulation::dook),
          d_batch(batch_bits * settings.samples_per_bit)
    {
        d_decisions.reserve(2 * batch_bits);
        this->set_relative_rate(1 / settings.samples_per_bit);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
        this->message_port_register_out(d_lock_key);
    }

    void set_threshold(std::optional<float> threshold) override
    {
        const std::lock_guard lock(d_mutex);
        d_receiver.set_threshold(threshold);
    }

    float threshold() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_receiver.threshold();
    }

    bool locked() const override { return d_locked; }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_sent == d_decisions.size() && !upstream_done(*this, 0);
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_sent == d_decisions.size()) {
            d_decisions.clear();
            d_sent = 0;
            const std::lock_guard lock(d_mutex);
            if (input_ends_after(*this, 0, 0)) {
                d_receiver.finish(d_decisions);
                if (d_decisions.empty()) {
                    d_data = false;
                    return gr::block::WORK_DONE;
                }
            } else {
                const int count = std::min(available[0], d_batch);
                d_receiver.process(
                    static_cast<const gr_complex*>(inputs[0]), count, d_decisions);
                this->consume(0, count);
            }
        }
        return send(std::min<size_t>(space, d_decisions.size() - d_sent), outputs);
    }

private:
    static constexpr int batch_bits = 1024;

    int send(int count, gr_vector_void_star& outputs)
    {
        auto* bits = static_cast<uint8_t*>(outputs[0]);
        auto* soft = outputs.size() > 1 ? static_cast<float*>(outputs[1]) : nullptr;
        for (int i = 0; i < count; i++) {
            const auto& decision = d_decisions[d_sent++];
            bits[i] = d_data = decision.pulse != (d_differential && d_data);
            if (soft) {
                soft[i] = decision.statistic;
            }
            if (decision.locked != d_locked) {
                d_locked = decision.locked;
                const auto value = pmt::from_bool(decision.locked);
                this->add_item_tag(0, this->nitems_written(0) + i, d_lock_key, value);
                this->message_port_pub(d_lock_key, pmt::cons(d_lock_key, value));
            }
        }
        return count;
    }

    mutable std::mutex d_mutex; // guards d_receiver
    pulse_receiver d_receiver;
    const bool d_differential;
    const int d_batch;
    const pmt::pmt_t d_lock_key = pmt::intern("lock");
    std::vector<pulse_receiver::decision> d_decisions;
    size_t d_sent = 0;
    bool d_data = false;
    std::atomic<bool> d_locked = false;
};

} // namespace

threshold_detector::sptr threshold_detector::make(double samples_per_bit,
                                                  double oversampling,
                                                  detector detection,
                                                  std::optional<float> threshold,
                                                  std::optional<double> timing,
                                                  std::optional<double> phase)
{
    // The input is compressed already: correlating with an impulse just interpolates it.
    const size_t half = kernels::interpolator(oversampling, 1).length() / 2;
    std::vector<gr_complex> impulse(2 * half + 1);
    impulse[half] = 1;

    pulse_receiver::settings settings{ samples_per_bit, oversampling };
    settings.coherent = detection == detector::coherent;
    settings.phase = phase;
    if (timing) {
        settings.start =
            kernels::check_range("timing in samples", *timing, 0, 1e12) - half;
    }
    auto block = gnuradio::make_block_sptr<detector_impl<threshold_detector>>(
        "threshold_detector", impulse, settings, modulation::ook);
    block->set_threshold(threshold);
    return block;
}

receiver::sptr receiver::make(const std::vector<gr_complex>& pulse,
                              double samples_per_bit,
                              double oversampling,
                              modulation keying,
                              detector detection)
{
    pulse_receiver::settings settings{ samples_per_bit, oversampling };
    settings.coherent = detection == detector::coherent;
    return gnuradio::make_block_sptr<detector_impl<receiver>>(
        "receiver", pulse, settings, keying);
}

} // namespace gr::dcma
