// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/overlap_save.h"

#include "core/checks.h"
#include "core/vectorise.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// VOLK's product stops at 256-bit vectors, and takes half as long again.
DCMA_VECTORISE void
multiply(gr_complex* __restrict spectrum, const gr_complex* response, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        spectrum[i] *= response[i];
    }
}

} // namespace

overlap_save::overlap_save(const std::vector<gr_complex>& taps)
    : d_reversed_taps(check_taps(taps).rbegin(), taps.rend()), d_history(taps.size() - 1)
{
    // Once a transform outgrows the cache, a larger one no longer pays.
    const size_t ample =
        std::max<size_t>(taps.size() * (taps.size() < 4096 ? 6 : 2), 512);
    for (size_t size = 64; size < 2 * ample; size *= 2) {
        if (size < taps.size() * 5 / 4) {
            continue;
        }
        stage next{ fft(size, fft::direction::forward),
                    fft(size, fft::direction::inverse),
                    volk::vector<gr_complex>(size) };
        d_segment.assign(size, 0);
        std::transform(taps.begin(), taps.end(), d_segment.begin(), [size](auto tap) {
            return tap / static_cast<float>(size);
        });
        // Rotated, the response puts the valid outputs first and the aliased ones last.
        std::rotate(
            d_segment.begin(), d_segment.begin() + d_history.size(), d_segment.end());
        next.forward.execute(d_segment.data(), next.response.data());
        d_stages.push_back(std::move(next));
    }
    d_spectrum.resize(d_segment.size());

    const size_t smallest = d_stages.front().forward.size();
    d_direct_limit = 2 * smallest * std::log2(smallest) / (taps.size() + 64);
}

void overlap_save::filter(const gr_complex* in, gr_complex* out, size_t count)
{
    const size_t overlap = d_history.size();
    for (size_t done = 0; done < count;) {
        const size_t run = std::min(count - done, block_size());
        // Whole blocks that lie aligned in the input are transformed where they are.
        const bool in_place =
            run == block_size() && done >= overlap && fft::accepts(in + done - overlap);
        const gr_complex* segment =
            in_place ? in + done - overlap : gather(in, done, run);

        if (run <= d_direct_limit) {
            for (size_t i = 0; i < run; i++) {
                volk_32fc_x2_dot_prod_32fc(
                    out + done + i, segment + i, d_reversed_taps.data(), overlap + 1);
            }
        } else {
            transform(segment, out + done, run, count - done);
        }
        done += run;
    }
    remember(in, count);
}

void overlap_save::continue_from(const overlap_save& other)
{
    reset();
    remember(other.d_history.data(), other.d_history.size());
}

void overlap_save::reset() { std::fill(d_history.begin(), d_history.end(), 0); }

size_t overlap_save::outputs(const stage& stage) const
{
    return stage.forward.size() - d_history.size();
}

const overlap_save::stage& overlap_save::stage_for(size_t count) const
{
    return *std::find_if(d_stages.begin(), d_stages.end(), [&](const stage& stage) {
        return outputs(stage) >= count;
    });
}

//! Copies a run of the input, with what came before it, into the segment.
const gr_complex* overlap_save::gather(const gr_complex* in, size_t start, size_t count)
{
    const size_t reused = std::min(start, d_history.size());
    auto end = std::copy(d_history.begin() + reused, d_history.end(), d_segment.begin());
    end = std::copy(in + start - reused, in + start + count, end);
    if (count > d_direct_limit) {
        // Stale samples would not alias into the outputs, but a stale NaN would spread.
        std::fill(end, d_segment.begin() + stage_for(count).forward.size(), 0);
    }
    return d_segment.data();
}

//! Makes count outputs, and may scribble on the rest of the room that out has.
void overlap_save::transform(const gr_complex* segment,
                             gr_complex* out,
                             size_t count,
                             size_t room)
{
    const stage& stage = stage_for(count);
    stage.forward.execute(segment, d_spectrum.data());
    multiply(d_spectrum.data(), stage.response.data(), stage.forward.size());
    if (room >= stage.inverse.size() && fft::accepts(out)) {
        stage.inverse.execute(d_spectrum.data(), out);
    } else {
        stage.inverse.execute(d_spectrum.data(), d_segment.data());
        std::copy_n(d_segment.begin(), count, out);
    }
}

void overlap_save::remember(const gr_complex* in, size_t count)
{
    if (const size_t fresh = std::min(count, d_history.size())) {
        const auto end =
            std::copy(d_history.begin() + fresh, d_history.end(), d_history.begin());
        std::copy_n(in + count - fresh, fresh, end);
    }
}

} // namespace gr::dcma::kernels
