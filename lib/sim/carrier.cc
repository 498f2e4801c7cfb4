// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/carrier.h"

#include "core/checks.h"
#include "core/split_mix.h"
#include "core/vectorise.h"
#include "sim/unit_phasor.h"

#include <algorithm>
#include <array>

namespace gr::dcma::kernels {

namespace {

constexpr size_t turn_table = 512;

gr_complex phasor(long double cycles)
{
    return gr_complex(std::polar(1.0, 2 * M_PI * double(cycles - std::floor(cycles))));
}

DCMA_VECTORISE void multiply(const gr_complex* in,
                             const gr_complex* turns,
                             gr_complex base,
                             gr_complex* out,
                             size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = in[i] * (turns[i] * base);
    }
}

DCMA_VECTORISE void turn(gr_complex* samples, const uint32_t* phases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        samples[i] = samples[i] * unit_phasor(phases[i]);
    }
}

} // namespace

simulated_carrier::simulated_carrier(double offset)
    : d_offset(check_range("carrier offset in cycles per sample", offset, -0.5, 0.5))
{
    for (size_t i = 0; offset != 0 && i < turn_table; i++) {
        d_turns.push_back(phasor(offset * i));
    }
}

void simulated_carrier::set_phase_noise(double linewidth, uint64_t seed)
{
    check_range("linewidth in cycles per sample", linewidth, 0, 0.01);
    // Uniform steps are cheap, and a few of them sum to a Gaussian one.
    d_step_range = std::llround(std::sqrt(12 * linewidth / (2 * M_PI)) * 0x1p32);
    d_seed = seed;
}

void simulated_carrier::modulate(const gr_complex* in,
                                 gr_complex* out,
                                 int64_t index,
                                 size_t count)
{
    if (d_turns.empty()) {
        std::copy_n(in, count, out);
    } else {
        shift(in, out, index, count);
    }
    if (d_step_range != 0) {
        wander(out, index, count);
    }
}

// The phase comes from the sample's index, so it never drifts or depends on the cuts.
void simulated_carrier::shift(const gr_complex* in,
                              gr_complex* out,
                              int64_t index,
                              size_t count) const
{
    for (size_t done = 0; done < count;) {
        const size_t entry = (index + done) % turn_table;
        const size_t run = std::min(count - done, turn_table - entry);
        const long double origin = index + done - entry;
        multiply(in + done, &d_turns[entry], phasor(origin * d_offset), out + done, run);
        done += run;
    }
}

void simulated_carrier::wander(gr_complex* samples, int64_t index, size_t count)
{
    std::array<uint32_t, 512> phases;
    for (size_t done = 0; done < count; done += phases.size()) {
        const size_t run = std::min(count - done, phases.size());
        for (size_t i = 0; i < run; i++) {
            const int32_t uniform = split_mix(d_seed, index + done + i) >> 32;
            phases[i] = d_phase += uniform * d_step_range / (int64_t(1) << 32);
        }
        turn(samples + done, phases.data(), run);
    }
}

} // namespace gr::dcma::kernels
