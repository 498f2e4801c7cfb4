// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/front_end.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// Blocks between estimates of DC. One that waits, as after a step, is looked at too.
constexpr size_t dc_interval = 8;

DCMA_VECTORISE void
scrub(const gr_complex* in, gr_complex offset, gr_complex* __restrict out, size_t count)
{
    const auto clean = [](float value, float offset) {
        return (std::abs(value) <= front_end::largest_value ? value : offset) - offset;
    };
    for (size_t i = 0; i < count; i++) {
        out[i] = { clean(in[i].real(), offset.real()),
                   clean(in[i].imag(), offset.imag()) };
    }
}

} // namespace

front_end::front_end(const settings& settings)
    : d_scrub_only(settings.scrub_only),
      d_dc(check_samples_per_bit(settings.samples_per_bit, settings.oversampling),
           settings.oversampling),
      d_exciser(settings.samples_per_bit, settings.oversampling, settings.pulse_length),
      d_block(std::max(d_dc.block_size(), 2 * d_exciser.frame_size())),
      d_look_ahead(d_scrub_only ? 0
                                : d_block + d_exciser.frame_size() +
                                      burst_blanker::look_ahead(settings.samples_per_bit,
                                                                settings.oversampling)),
      d_blanker(settings.samples_per_bit,
                settings.oversampling,
                !settings.packets,
                settings.history + 2 * (d_look_ahead + d_block)),
      d_samples(d_exciser.frame_size() + d_look_ahead + d_block)
{
    reset();
}

void front_end::reset()
{
    d_exciser.reset();
    d_blanker.reset();
    d_offset = 0;
    d_read = d_clean = d_excised = d_written = 0;
    d_origin = -int64_t(d_exciser.frame_size() / 2);
    std::fill(at(d_origin), at(0), 0);
}

size_t front_end::write(const gr_complex* in, size_t count)
{
    if (count == 0) {
        return 0;
    }
    if (d_written % d_block == 0) {
        if (size_t(d_written - d_read) > d_look_ahead) {
            return 0;
        }
        make_room();
    }
    count = std::min(count, d_dc.block_size() - d_written % d_dc.block_size());
    scrub(in, d_offset, at(d_written), count);
    d_written += count;
    if (d_scrub_only) {
        d_clean = d_excised = d_written;
        return count;
    }

    // First, so that the same samples wait at a block's end however the stream is cut.
    blank(false);
    if (d_written % d_dc.block_size() == 0) {
        remove_dc();
    }
    if (d_written % d_block == 0) {
        if (!d_exciser.active()) {
            d_excised = d_clean; // a tone's onset is among the samples that wait
        }
        d_exciser.watch(at(d_written - d_exciser.frame_size()));
        excise(false);
        blank(false);
    }
    return count;
}

front_end::span front_end::read(size_t most)
{
    const span next{ at(d_read), std::min(most, ready()) };
    d_read += next.count;
    return next;
}

void front_end::flush()
{
    excise(true);
    blank(true);
}

std::vector<front_end::band> front_end::notches() const
{
    const float bins = d_exciser.frame_size();
    std::vector<band> bands;
    for (const notch& notch : d_exciser.notches()) {
        const float wrap = notch.first + notch.last >= bins;
        bands.push_back(
            { (notch.first - 0.5f) / bins - wrap, (notch.last + 0.5f) / bins - wrap });
    }
    return bands;
}

//! Drops what has been read, but for the half frame that the exciser looks back.
void front_end::make_room()
{
    constexpr size_t line = 8; // samples in a cache line, so that blocks stay aligned
    const int64_t dropped =
        (d_read - d_origin - d_exciser.frame_size() / 2) / line * line;
    if (dropped > 0) {
        std::copy(at(d_origin + dropped), at(d_written), d_samples.begin());
        d_origin += dropped;
    }
}

void front_end::remove_dc()
{
    const int64_t start = d_written - d_dc.block_size();
    if (d_clean > start && start / d_dc.block_size() % dc_interval != 0) {
        return;
    }
    if (const gr_complex left = d_dc.estimate(at(start)); left != gr_complex()) {
        d_offset += left;
        std::for_each(at(std::max(start, d_clean)), at(d_written), [left](auto& sample) {
            sample -= left;
        });
    }
}

void front_end::excise(bool last)
{
    if (d_exciser.active()) {
        d_excised += d_exciser.excise(at(d_excised), d_written - d_excised, last);
    }
}

void front_end::blank(bool last)
{
    if (!d_exciser.active()) {
        d_excised = d_written;
    }
    d_clean += d_blanker.blank(at(d_clean), d_excised - d_clean, last);
}

} // namespace gr::dcma::kernels
