// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/pulse_scanner.h"

#include "dsp/matched_filter.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::dcma::kernels {

pulse_scanner::pulse_scanner(const std::vector<gr_complex>& pulse)
    : d_settling(pulse.size() - 1),
      d_filter(matched_filter(pulse)),
      d_mixer(d_filter.block_size()),
      d_filtered(d_filter.block_size())
{
}

void pulse_scanner::scan(const sample_history& history,
                         int64_t start,
                         size_t count,
                         float* powers,
                         gr_complex* amplitudes)
{
    d_filter.reset();
    for (size_t done = 0; done < span(count); done += run()) {
        const size_t length = std::min(run(), span(count) - done);
        const auto* samples =
            d_mixer.mix(history.view(start + done), length, -double(done));
        d_filter.filter(samples, d_filtered.data(), length);
        if (const size_t from = std::max(done, d_settling); from < done + length) {
            const gr_complex* settled = &d_filtered[from - done];
            const size_t outputs = done + length - from, first = from - d_settling;
            volk_32fc_magnitude_squared_32f(powers + first, settled, outputs);
            if (amplitudes) {
                std::copy_n(settled, outputs, amplitudes + first);
            }
        }
    }
}

} // namespace gr::dcma::kernels
