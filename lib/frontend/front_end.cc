// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

DCMA_VECTORISE void
scrub(const gr_complex* in, gr_complex offset, gr_complex* __restrict out, size_t count)
{
    const auto clean = [](float value, float offset) {
        return std::abs(value) <= front_end::largest_value ? value - offset : 0;
    };
    for (size_t i = 0; i < count; i++) {
        out[i] = { clean(in[i].real(), offset.real()),
                   clean(in[i].imag(), offset.imag()) };
    }
}

} // namespace

front_end::front_end(const settings& settings)
    : d_block(std::max(
          8192.0,
          16 * check_samples_per_bit(settings.samples_per_bit, settings.oversampling))),
      d_samples(d_block),
      d_dc(settings.samples_per_bit),
      d_weights(1)
{
}

size_t front_end::write(const gr_complex* in, size_t count)
{
    if (d_read < d_clean) {
        return 0;
    }
    if (d_clean > 0) {
        d_written = d_clean = d_read = 0;
    }
    count = std::min(count, d_block - d_written);
    scrub(in, d_dc.offset(), &d_samples[d_written], count);
    d_written += count;
    if (d_written == d_block) {
        flush();
    }
    return count;
}

front_end::span front_end::read(size_t most)
{
    const span next{ d_samples.data() + d_read, std::min(most, d_clean - d_read) };
    d_read += next.count;
    return next;
}

void front_end::flush()
{
    d_dc.correct(d_samples.data() + d_clean, d_written - d_clean);
    d_clean = d_written;
}

void front_end::reset()
{
    d_written = d_clean = d_read = 0;
    d_dc.reset();
    d_weights.clear();
}

size_t front_end::look_ahead() const { return d_block; }

} // namespace gr::dcma::kernels
