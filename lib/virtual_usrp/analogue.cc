// SPDX-License-Identifier: GPL-3.0-or-later
#include "analogue.h"

#include <system_error>

namespace gr::dcma::virtual_usrp {

namespace {
constexpr size_t analyser_clocks = 4; // wide enough for the spurs one clock either side
}

analogue_stage::analogue_stage(const board& radio, const channel_state& channel)
    : d_radio(radio), d_channel(channel)
{
}

bool analogue_stage::transparent() const
{
    return d_radio.config.model.family == family::ideal && !d_radio.config.attenuator;
}

void analogue_stage::process(gr_complex* samples, size_t count)
{
    if (d_radio.config.model.family != family::ideal) {
        if (const tuning tuned = d_radio.tuning_of(d_channel); !(tuned == d_tuned)) {
            d_filter.emplace(channel_taps(d_tuned = tuned));
        }
        std::copy_n(samples, count, d_input.data());
        d_filter->filter(d_input.data(), samples, count);
    }
    if (d_radio.config.attenuator) {
        const float gain = d_radio.amplification(d_channel);
        std::for_each(samples, samples + count, [gain](gr_complex& x) { x *= gain; });
    }
}

analyser::analyser(const std::string& path, const tuning& tuned)
    : d_multiple(analyser_clocks * tuned.ratio()),
      d_filter(emission_taps(tuned, analyser_clocks)),
      d_file(path, std::ios::binary)
{
    if (!d_file) {
        throw std::system_error(errno, std::generic_category(), path);
    }
}

void analyser::record(const gr_complex* in, size_t count)
{
    std::vector<gr_complex> stuffed(count * d_multiple), emitted(stuffed.size());
    for (size_t n = 0; n < count; n++) {
        stuffed[n * d_multiple] = in[n];
    }
    d_filter.filter(stuffed.data(), emitted.data(), stuffed.size());
    d_file.write(reinterpret_cast<const char*>(emitted.data()),
                 emitted.size() * sizeof(gr_complex));
    d_file.flush();
}

} // namespace gr::dcma::virtual_usrp
