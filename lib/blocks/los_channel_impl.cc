// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/channel_block.h"

#include <gnuradio/dcma/los_channel.h>

namespace gr::dcma {

namespace {

using kernels::matrix;

class los_channel_impl : public channel_block<los_channel>
{
public:
    los_channel_impl(kernels::path_mixer mixer, uint64_t seed)
        : gr::block("los_channel", ports(mixer.inputs()), ports(mixer.outputs())),
          channel_block(std::move(mixer), seed)
    {
    }
};

} // namespace

los_channel::sptr los_channel::make(const matrix<gr_complex>& gains,
                                    const matrix<double>& delays,
                                    const std::vector<double>& carrier_offsets,
                                    const std::vector<double>& clock_offsets,
                                    double oversampling,
                                    const std::vector<float>& noise_powers,
                                    uint64_t seed)
{
    auto block = gnuradio::make_block_sptr<los_channel_impl>(
        kernels::path_mixer(gains, delays, carrier_offsets, clock_offsets, oversampling),
        seed);
    block->set_noise_powers(noise_powers);
    return block;
}

} // namespace gr::dcma
