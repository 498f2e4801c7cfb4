// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/end_of_stream.h"
#include "core/checks.h"
#include "sim/gaussian_noise.h"
#include "sim/path_mixer.h"

#include <gnuradio/io_signature.h>

#include <chrono>
#include <mutex>
#include <optional>

namespace gr::dcma {

//! What the two channel blocks share: a path_mixer, and noise on each of its outputs.
template <typename Interface>
class channel_block : public Interface
{
public:
    void set_gains(const kernels::matrix<gr_complex>& gains) override
    {
        const std::lock_guard lock(d_mutex);
        d_mixer.set_gains(gains);
    }

    void set_noise_powers(const std::vector<float>& powers) override
    {
        kernels::check_range(
            "number of noise powers", powers.size(), d_noises.size(), d_noises.size());
        for (const float power : powers) {
            kernels::check_range("noise power", power, 0, 1e30);
        }
        const std::lock_guard lock(d_mutex);
        d_noise_powers = powers;
    }

    bool start() override
    {
        d_starved_since.reset();
        return Interface::start();
    }

    void forecast(int, gr_vector_int& required) override
    {
        // Wait for one input that holds the others up; work takes from all.
        const std::lock_guard lock(d_mutex);
        std::fill(required.begin(), required.end(), 0);
        for (size_t k = 0; k < required.size(); k++) {
            if (d_mixer.starved(k) && !upstream_done(*this, k)) {
                required[k] = 1;
                watch_starvation(k);
                return;
            }
        }
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        std::fill(d_taken.begin(), d_taken.end(), 0);
        int made = 0;
        for (size_t batch = 1; batch > 0 && made < space; made += batch) {
            take(available, inputs);
            batch = give(outputs, made, space - made);
        }
        for (size_t k = 0; k < inputs.size(); k++) {
            if (input_ends_after(*this, k, d_taken[k])) {
                d_mixer.close(k);
            }
            this->consume(k, d_taken[k]);
        }
        if (made > 0) {
            d_starved_since.reset();
        } else if (d_mixer.finished()) {
            d_mixer.reset();
            return gr::block::WORK_DONE;
        }
        return made;
    }

protected:
    channel_block(kernels::path_mixer mixer, uint64_t seed)
        : d_mixer(std::move(mixer)),
          d_taken(d_mixer.inputs()),
          d_outputs(d_mixer.outputs())
    {
        for (size_t i = 0; i < d_mixer.outputs(); i++) {
            d_noises.emplace_back(seed, i);
            this->set_min_output_buffer(i, 1 << 15); // each call wakes every neighbour
        }
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    static io_signature::sptr ports(size_t count)
    {
        return io_signature::make(count, count, sizeof(gr_complex));
    }

    std::mutex d_mutex; // guards the mixer and the noise powers
    kernels::path_mixer d_mixer;

private:
    using clock = std::chrono::steady_clock;

    void take(const gr_vector_int& available, const gr_vector_const_void_star& inputs)
    {
        for (size_t k = 0; k < inputs.size(); k++) {
            const auto* in = static_cast<const gr_complex*>(inputs[k]) + d_taken[k];
            d_taken[k] += d_mixer.write(k, in, available[k] - d_taken[k]);
        }
    }

    size_t give(const gr_vector_void_star& outputs, size_t offset, size_t space)
    {
        for (size_t i = 0; i < outputs.size(); i++) {
            d_outputs[i] = static_cast<gr_complex*>(outputs[i]) + offset;
        }
        const size_t count = d_mixer.mix(d_outputs.data(), space);
        for (size_t i = 0; i < outputs.size(); i++) {
            d_noises[i].add(d_outputs[i], count, d_noise_powers[i]);
        }
        return count;
    }

    //! The scheduler forecasts several times per second even while a block waits.
    void watch_starvation(size_t input)
    {
        d_starved_since = d_starved_since.value_or(clock::now());
        if (!d_starvation_named &&
            clock::now() - *d_starved_since > std::chrono::seconds(3) &&
            is_behind(input)) {
            this->d_logger->warn("input {} has had no samples for 3 s, and holds up the "
                                 "others; if a packet_transmitter feeds it, give that "
                                 "idle=\"silence\"",
                                 input);
            d_starvation_named = true;
        }
    }

    //! Whether more has been sent to another input. If not, all are merely idle.
    bool is_behind(size_t input) const
    {
        const auto sent = [this](size_t port) {
            const auto reader = this->detail()->input(port);
            const gr::thread::scoped_lock lock(*reader->mutex());
            return reader->nitems_read() + reader->items_available();
        };
        for (size_t other = 0; other < d_mixer.inputs(); other++) {
            if (sent(other) > sent(input)) {
                return true;
            }
        }
        return false;
    }

    std::optional<clock::time_point> d_starved_since;
    bool d_starvation_named = false;
    std::vector<int> d_taken; // of each input, in this call
    std::vector<gr_complex*> d_outputs;
    std::vector<kernels::gaussian_noise> d_noises;
    std::vector<float> d_noise_powers;
};

} // namespace gr::dcma
