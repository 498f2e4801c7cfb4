// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_block.h"

#include <gnuradio/dcma/multipath_channel.h>

namespace gr::dcma {

namespace {

using kernels::matrix;

class multipath_channel_impl : public channel_block<multipath_channel>
{
public:
    multipath_channel_impl(kernels::path_mixer mixer, uint64_t seed)
        : gr::block("multipath_channel", ports(mixer.inputs()), ports(mixer.outputs())),
          channel_block(std::move(mixer), seed)
    {
    }

    void set_responses(const matrix<response>& responses) override
    {
        matrix<kernels::multipath> converted;
        for (const auto& row : responses) {
            auto& converted_row = converted.emplace_back();
            for (const auto& paths : row) {
                std::vector<kernels::path> copy;
                for (const auto& [gain, delay, doppler] : paths) {
                    copy.push_back({ gain, delay, doppler });
                }
                converted_row.emplace_back(std::move(copy));
            }
        }
        const std::lock_guard lock(d_mutex);
        d_mixer.set_responses(std::move(converted));
    }
};

} // namespace

multipath_channel::sptr
multipath_channel::make(const matrix<gr_complex>& gains,
                        const matrix<double>& delays,
                        const std::vector<double>& carrier_offsets,
                        const std::vector<double>& clock_offsets,
                        double oversampling,
                        const std::vector<float>& noise_powers,
                        uint64_t seed,
                        const std::vector<double>& linewidths)
{
    kernels::path_mixer mixer(
        gains, delays, carrier_offsets, clock_offsets, oversampling);
    if (!linewidths.empty()) {
        mixer.set_phase_noise(linewidths, seed);
    }
    auto block =
        gnuradio::make_block_sptr<multipath_channel_impl>(std::move(mixer), seed);
    block->set_noise_powers(noise_powers);
    return block;
}

} // namespace gr::dcma
