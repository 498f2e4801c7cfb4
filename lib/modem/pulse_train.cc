// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulse_train.h"

#include "core/checks.h"

#include <volk/volk.h>

#include <algorithm>
#include <functional>

namespace gr::dcma::kernels {

//! A stretch of output. Where pulses do not overlap, each sample is written only once.
class pulse_train::canvas
{
public:
    canvas(gr_complex* out, int64_t begin, int64_t end, size_t pulse_length)
        : d_out(out), d_begin(begin), d_size(end - begin), d_length(pulse_length)
    {
    }

    //! Pulses come in the order of their starts. Returns whether this one is complete.
    bool draw(const pulse_bank::placement& pulse)
    {
        const int64_t start = pulse.start - d_begin;
        const int64_t from = std::clamp<int64_t>(start, 0, d_size);
        const int64_t to = std::min(start + d_length, d_size);
        if (from < to) {
            const gr_complex* source = pulse.samples + (from - start);
            clear_to(from);
            const int64_t shared = d_drawn - from;
            if (shared > 0) {
                volk_32fc_x2_add_32fc(d_out + from, d_out + from, source, shared);
            }
            std::copy(source + shared, source + (to - from), d_out + d_drawn);
            d_drawn = to;
        }
        return start + d_length <= d_size;
    }

    size_t complete()
    {
        clear_to(d_size);
        return d_size;
    }

private:
    void clear_to(int64_t end)
    {
        if (d_drawn < end) {
            std::fill_n(
                reinterpret_cast<float*>(d_out + d_drawn), 2 * (end - d_drawn), 0.0f);
            d_drawn = end;
        }
    }

    gr_complex* const d_out;
    const int64_t d_begin;
    const int64_t d_size;
    const int64_t d_length;
    int64_t d_drawn = 0;
};

pulse_train::pulse_train(const std::vector<gr_complex>& pulse,
                         double samples_per_bit,
                         double oversampling,
                         bool differential,
                         size_t tail)
    : d_bank(pulse, oversampling),
      d_samples_per_bit(check_samples_per_bit(samples_per_bit, oversampling)),
      d_differential(differential),
      d_tail(check_range("tail in samples", tail, 0, 1e9))
{
    d_unfinished.reserve(d_bank.length() / samples_per_bit + 2);
}

void pulse_train::set_pulse(pulse_bank pulse)
{
    if (!d_unfinished.empty()) {
        const size_t reach = d_unfinished.back().start + d_bank.length() - d_written;
        d_remains.resize(std::max(d_remains.size(), reach));
        for (const auto& [start, samples] : d_unfinished) {
            for (int64_t i = std::max<int64_t>(d_written - start, 0);
                 i < int64_t(d_bank.length());
                 i++) {
                d_remains[start + i - d_written] += samples[i];
            }
        }
        d_unfinished.clear();
    }
    d_bank = std::move(pulse);
}

pulse_train::progress
pulse_train::generate(const uint8_t* bits, size_t count, gr_complex* out, size_t space)
{
    // Stepping, not multiplying, so that no position depends on how the bits were cut.
    const int64_t limit = d_written + space;
    size_t taken = 0;
    sample_time horizon = d_next;
    for (; taken < count && horizon.whole < limit; taken++) {
        horizon += d_samples_per_bit;
    }

    canvas output(out, d_written, std::min(horizon.whole, limit), d_bank.length());
    continue_pulses(output);
    for (size_t i = 0; i < taken; i++) {
        const bool bit = bits[i] & 1;
        if (bit != (d_differential && d_last_bit)) {
            if (const auto pulse = d_bank.at(d_next); !output.draw(pulse)) {
                d_unfinished.push_back(pulse);
            }
        }
        d_last_bit = bit;
        d_next += d_samples_per_bit;
    }
    return { taken, advance(out, output.complete()) };
}

size_t pulse_train::finish(gr_complex* out, size_t space)
{
    const double overhang = std::max(d_bank.length() - d_samples_per_bit, 0.0);
    const int64_t end =
        std::max<int64_t>(d_next.whole == 0 ? 0 : (d_next + overhang).rounded() + d_tail,
                          d_written + d_remains.size());
    if (d_written == end) {
        d_next = {};
        d_written = 0;
        d_last_bit = false;
        d_unfinished.clear();
        return 0;
    }
    canvas output(
        out, d_written, std::min<int64_t>(end, d_written + space), d_bank.length());
    continue_pulses(output);
    return advance(out, output.complete());
}

void pulse_train::continue_pulses(canvas& output)
{
    size_t completed = 0;
    for (const auto& pulse : d_unfinished) {
        completed += output.draw(pulse);
    }
    d_unfinished.erase(d_unfinished.begin(), d_unfinished.begin() + completed);
}

//! Adds the remains to the samples that have been drawn, and moves past them.
size_t pulse_train::advance(gr_complex* out, size_t count)
{
    const auto end = d_remains.begin() + std::min(count, d_remains.size());
    std::transform(d_remains.begin(), end, out, out, std::plus());
    d_remains.erase(d_remains.begin(), end);
    d_written += count;
    return count;
}

} // namespace gr::dcma::kernels
