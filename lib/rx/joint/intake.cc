// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/intake.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t chunk = 2048; // samples that stay in the first cache

front_end::settings remembering(front_end::settings settings, const layout& shape)
{
    settings.history = (shape.size() + 2 * chunk) * shape.step + 4 * chunk;
    return settings;
}

} // namespace

intake::intake(const layout& shape, const front_end::settings& settings)
    : d_front_ends(shape.antennas, front_end(remembering(settings, shape))),
      d_decimators(shape.antennas, decimator(settings.oversampling, shape.step)),
      d_chunk(chunk)
{
    reset(shape);
}

void intake::reset(const layout& shape)
{
    for (size_t a = 0; a < shape.antennas; a++) {
        d_front_ends[a].reset();
        d_decimators[a].reset();
    }
    d_filled = shape.slot_start(shape.edge);
    d_origin = sample_time() - d_filled * step();
    d_weighted = d_taken = 0;
    d_closed = false;
}

void intake::close()
{
    for (auto& front : d_front_ends) {
        front.flush();
    }
    d_closed = true;
}

void intake::slide(const layout& shape)
{
    d_origin += shape.hop * shape.period * step();
    d_filled -= shape.hop * shape.period;
    d_weighted = shape.hop;
}

size_t intake::fill(residual& air, const gr_complex* const* in, size_t count)
{
    size_t taken = 0;
    for (drain(air); !full(air); drain(air)) {
        size_t ready = chunk;
        for (const auto& front : d_front_ends) {
            ready = std::min(ready, front.ready());
        }
        if (ready == 0 && !d_closed && taken == count) {
            break;
        }
        size_t written = 0;
        for (size_t a = 0; a < d_front_ends.size(); a++) {
            if (ready > 0) {
                d_decimators[a].write(d_front_ends[a].read(ready).samples, ready);
            } else if (d_closed) {
                d_decimators[a].write(nullptr, chunk);
            } else {
                written = d_front_ends[a].write(in[a] + taken, count - taken);
            }
        }
        taken += written;
    }
    if (full(air)) {
        note_weights(air);
    }
    d_taken += taken;
    return taken;
}

//! Moves what the decimators can make into the window.
void intake::drain(residual& air)
{
    for (size_t made = chunk; made == chunk; d_filled += made) {
        const size_t space = std::min(chunk, air.shape().size() - d_filled);
        for (size_t a = 0; a < d_decimators.size(); a++) {
            made = d_decimators[a].read(d_chunk.data(), space);
            const auto out = air.samples(a) + d_filled;
            volk_32fc_deinterleave_32f_x2(out.real, out.imag, d_chunk.data(), made);
        }
    }
}

void intake::note_weights(residual& air) const
{
    const layout& shape = air.shape();
    for (size_t n = d_weighted; n < shape.symbols(); n++) {
        float sum = 0;
        for (const auto& front : d_front_ends) {
            sum += front.weights().mean(time(shape.slot_start(n)).whole,
                                        shape.period * step());
        }
        air[n].passed = sum / shape.antennas;
    }
}

} // namespace gr::dcma::kernels::joint
