// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/overlap_save.h"

#include "core/checks.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

overlap_save::overlap_save(const std::vector<gr_complex>& taps)
    : d_reversed_taps(check_taps(taps).rbegin(), taps.rend()), d_history(taps.size() - 1)
{
    // A longer block wastes less on the overlap, until it outgrows the second cache.
    const size_t ample = std::max(taps.size() * (taps.size() < 16384 ? 4 : 2),
                                  circular_filter::longest_transform);
    for (size_t size = 64; size < 2 * ample; size *= 2) {
        if (size < taps.size() * 5 / 4) {
            continue;
        }
        d_segment.assign(size, 0);
        std::copy(taps.begin(), taps.end(), d_segment.begin());
        // Rotated, the response puts the valid outputs first and the aliased ones last.
        std::rotate(
            d_segment.begin(), d_segment.begin() + d_history.size(), d_segment.end());
        d_stages.emplace_back(d_segment);
    }

    const size_t smallest = d_stages.front().size();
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

size_t overlap_save::outputs(const circular_filter& stage) const
{
    return stage.size() - d_history.size();
}

circular_filter& overlap_save::stage_for(size_t count)
{
    return *std::find_if(
        d_stages.begin(), d_stages.end(), [&](const circular_filter& stage) {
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
        std::fill(end, d_segment.begin() + stage_for(count).size(), 0);
    }
    return d_segment.data();
}

//! Makes count outputs, and may scribble on the rest of the room that out has.
void overlap_save::transform(const gr_complex* segment,
                             gr_complex* out,
                             size_t count,
                             size_t room)
{
    circular_filter& stage = stage_for(count);
    if (room >= stage.size() && fft::accepts(out)) {
        stage.filter(segment, out);
    } else {
        stage.filter(segment, d_segment.data());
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
