// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "blocks/input_slack.h"
#include "core/checks.h"
#include "dsp/interpolator.h"
#include "rx/stream/reference_detector.h"

#include <gnuradio/dcma/receiver.h>
#include <gnuradio/dcma/threshold_detector.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <mutex>

namespace gr::dcma {

namespace {

using kernels::pulse_receiver;

io_signature::sptr samples_in() { return io_signature::make(1, 1, sizeof(gr_complex)); }

io_signature::sptr bits_out()
{
    return io_signature::makev(1, 2, { sizeof(uint8_t), sizeof(float) });
}

//! What threshold_detector and receiver share: the ports, the keying and the lock.
template <typename Interface, typename Kernel>
class detector_impl : public Interface
{
public:
    detector_impl(std::unique_ptr<Kernel> kernel,
                  double samples_per_bit,
                  modulation keying)
        : d_kernel(std::move(kernel)),
          d_differential(keying == modulation::dook),
          d_batch(batch_bits * samples_per_bit),
          d_slack(*this, 1 / samples_per_bit)
    {
        d_decisions.reserve(2 * batch_bits);
        d_leftovers.reserve(2 * batch_bits);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
        this->message_port_register_out(d_lock_key);
    }

    void set_threshold(std::optional<float> threshold) override
    {
        kernels::check_range("threshold", threshold.value_or(0), 0, 1e18);
        const std::lock_guard lock(d_mutex);
        d_kernel->set_threshold(d_threshold = threshold);
    }

    float threshold() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->threshold();
    }

    bool locked() const override { return d_locked; }

    bool start() override
    {
        d_slack.start();
        return true;
    }

    bool stop() override
    {
        d_slack.stop();
        return true;
    }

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
            d_decisions.swap(d_leftovers);
            if (input_ends_after(*this, 0, 0)) {
                d_kernel->finish(d_decisions);
                if (d_decisions.empty()) {
                    d_data = false;
                    return gr::block::WORK_DONE;
                }
            } else {
                const int count = std::min(available[0], d_batch);
                d_kernel->process(
                    static_cast<const gr_complex*>(inputs[0]), count, d_decisions);
                this->consume(0, count);
            }
        }
        return send(std::min<size_t>(space, d_decisions.size() - d_sent), outputs);
    }

protected:
    mutable std::mutex d_mutex; // guards these three
    std::unique_ptr<Kernel> d_kernel;
    std::optional<float> d_threshold;
    std::vector<kernels::bit_decision> d_leftovers; // of a kernel that was replaced

private:
    static constexpr int batch_bits = 1024;

    int send(int count, gr_vector_void_star& outputs)
    {
        auto* bits = static_cast<uint8_t*>(outputs[0]);
        auto* soft = outputs.size() > 1 ? static_cast<float*>(outputs[1]) : nullptr;
        for (int i = 0; i < count; i++) {
            const auto& decision = d_decisions[d_sent++];
            bits[i] = d_data = decision.mark != (d_differential && d_data);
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

    const bool d_differential;
    const int d_batch;
    input_slack d_slack;
    const pmt::pmt_t d_lock_key = pmt::intern("lock");
    std::vector<kernels::bit_decision> d_decisions;
    size_t d_sent = 0;
    bool d_data = false;
    std::atomic<bool> d_locked = false;
};

class receiver_impl : public detector_impl<receiver, pulse_receiver>
{
public:
    receiver_impl(const std::vector<gr_complex>& pulse,
                  const pulse_receiver::settings& settings,
                  modulation keying)
        : gr::block("receiver", samples_in(), bits_out()),
          detector_impl(std::make_unique<pulse_receiver>(pulse, settings),
                        settings.samples_per_bit,
                        keying),
          d_settings(settings)
    {
    }

    void set_pulse(const std::vector<gr_complex>& pulse) override
    {
        auto kernel = std::make_unique<pulse_receiver>(pulse, d_settings);
        const std::lock_guard lock(d_mutex);
        kernel->set_threshold(d_threshold);
        d_kernel->finish(d_leftovers);
        d_kernel.swap(kernel);
    }

    std::vector<std::vector<gr_complex>> response() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->response();
    }

private:
    const pulse_receiver::settings d_settings;
};

template <typename Kernel>
class threshold_detector_impl : public detector_impl<threshold_detector, Kernel>
{
public:
    template <typename... References>
    threshold_detector_impl(const std::vector<gr_complex>& pulse,
                            const pulse_receiver::settings& settings,
                            References... references)
        : gr::block("threshold_detector", samples_in(), bits_out()),
          detector_impl<threshold_detector, Kernel>(
              std::make_unique<Kernel>(pulse, settings, references...),
              settings.samples_per_bit,
              modulation::ook)
    {
    }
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

    const pulse_receiver::settings settings{
        samples_per_bit, oversampling, detection == detector::coherent, true
    };
    if (timing) {
        timing = kernels::check_range("timing in samples", *timing, 0, 1e12) - half;
    }
    sptr block;
    if (timing || phase) {
        block = gnuradio::make_block_sptr<
            threshold_detector_impl<kernels::reference_detector>>(
            impulse, settings, timing, phase);
    } else {
        block = gnuradio::make_block_sptr<threshold_detector_impl<pulse_receiver>>(
            impulse, settings);
    }
    block->set_threshold(threshold);
    return block;
}

receiver::sptr receiver::make(const std::vector<gr_complex>& pulse,
                              double samples_per_bit,
                              double oversampling,
                              modulation keying,
                              detector detection)
{
    const pulse_receiver::settings settings{ samples_per_bit,
                                             oversampling,
                                             detection == detector::coherent };
    return gnuradio::make_block_sptr<receiver_impl>(pulse, settings, keying);
}

} // namespace gr::dcma
