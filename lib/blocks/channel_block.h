// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/end_of_stream.h"
#include "core/checks.h"
#include "sim/gaussian_noise.h"
#include "sim/path_mixer.h"

#include <gnuradio/io_signature.h>

#include <mutex>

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

    void forecast(int, gr_vector_int& required) override
    {
        // Wait for one input that holds the others up; work takes from all.
        const std::lock_guard lock(d_mutex);
        std::fill(required.begin(), required.end(), 0);
        for (size_t k = 0; k < required.size(); k++) {
            if (d_mixer.starved(k) && !upstream_done(*this, k)) {
                required[k] = 1;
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
        for (size_t k = 0; k < inputs.size(); k++) {
            const int taken =
                d_mixer.write(k, static_cast<const gr_complex*>(inputs[k]), available[k]);
            if (input_ends_after(*this, k, taken)) {
                d_mixer.close(k);
            }
            this->consume(k, taken);
        }
        if (d_mixer.finished()) {
            d_mixer.reset();
            return gr::block::WORK_DONE;
        }
        for (size_t i = 0; i < outputs.size(); i++) {
            d_outputs[i] = static_cast<gr_complex*>(outputs[i]);
        }
        const size_t count = d_mixer.mix(d_outputs.data(), space);
        for (size_t i = 0; i < outputs.size(); i++) {
            d_noises[i].add(d_outputs[i], count, d_noise_powers[i]);
        }
        return count;
    }

protected:
    channel_block(kernels::path_mixer mixer, uint64_t seed)
        : d_mixer(std::move(mixer)), d_outputs(d_mixer.outputs())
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
    std::vector<gr_complex*> d_outputs;
    std::vector<kernels::gaussian_noise> d_noises;
    std::vector<float> d_noise_powers;
};

} // namespace gr::dcma
