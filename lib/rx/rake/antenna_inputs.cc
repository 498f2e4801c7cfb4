// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/antenna_inputs.h"

#include <array>

namespace gr::dcma::kernels {

namespace {

// Samples per take(). They are still in the first-level cache when they are correlated.
constexpr size_t piece = 2048;

} // namespace

antenna_inputs::antenna_inputs(size_t antennas,
                               front_end::settings settings,
                               size_t longest_view)
{
    // While one front end holds samples back, the other histories run ahead.
    settings.history += piece + front_end(settings).look_ahead();
    while (d_antennas.size() < antennas) {
        d_antennas.push_back({ front_end(settings), { settings.history, longest_view } });
    }
}

size_t antenna_inputs::take(const gr_complex* const* in, size_t first, size_t last)
{
    last = std::min(last, first + piece);
    for (auto& antenna : d_antennas) {
        for (size_t next = first; next < last; antenna.drain()) {
            next += antenna.front.write(*in + next, last - next);
        }
        in++;
    }
    find_end();
    return last - first;
}

void antenna_inputs::flush()
{
    for (auto& antenna : d_antennas) {
        antenna.front.flush();
        antenna.drain();
    }
    find_end();
}

void antenna_inputs::pad()
{
    static const std::array<gr_complex, piece> silence{};
    for (auto& antenna : d_antennas) {
        antenna.history.write(silence.data(), silence.size());
    }
    find_end();
}

void antenna_inputs::reset()
{
    for (auto& antenna : d_antennas) {
        antenna.front.reset();
        antenna.history.reset();
    }
    find_end();
}

void antenna_inputs::antenna::drain()
{
    for (auto clean = front.read(); clean.count > 0; clean = front.read()) {
        history.write(clean.samples, clean.count);
    }
}

void antenna_inputs::find_end()
{
    d_end = INT64_MAX;
    for (const auto& antenna : d_antennas) {
        d_end = std::min(d_end, antenna.history.end());
    }
}

} // namespace gr::dcma::kernels
