// SPDX-License-Identifier: GPL-3.0-or-later
#include "sim/multipath.h"

#include "core/checks.h"
#include "core/vectorise.h"
#include "sim/unit_phasor.h"

#include <algorithm>

namespace gr::dcma::kernels {

namespace {

// A phase that strays evenly over ±π · turn is wrong by π · turn / √3 RMS: -52 dB.
constexpr double held_turn = 1.4e-3;

DCMA_VECTORISE gr_complex sum_at(uint64_t time,
                                 const gr_complex* gains,
                                 const uint64_t* shifts,
                                 size_t count)
{
    float real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
    for (size_t i = 0; i < count; i++) {
        const gr_complex gain = gains[i] * unit_phasor(shifts[i] * time >> 32);
        real += gain.real();
        imag += gain.imag();
    }
    return { real, imag };
}

} // namespace

multipath::multipath(std::vector<path> paths)
{
    double fastest = 0;
    for (const auto& path : paths) {
        check_range("path gain", std::abs(path.gain), 0, 1e9);
        check_range("path delay in samples", path.delay, -(1 << 24), 1 << 24);
        check_range("Doppler shift in cycles per sample", path.doppler, -0.01, 0.01);
        fastest = std::max(fastest, std::abs(path.doppler));
    }
    std::stable_sort(paths.begin(), paths.end(), [](const path& a, const path& b) {
        return a.delay > b.delay;
    });
    for (const auto& path : paths) {
        if (path.gain == gr_complex(0)) {
            continue;
        }
        if (d_echoes.empty() || d_echoes.back().delay != path.delay) {
            d_echoes.push_back({ 0, 0, path.delay });
        }
        d_echoes.back().gain += path.gain;
        d_echoes.back().paths++;
        if (fastest > 0) {
            d_gains.push_back(path.gain);
            d_shifts.push_back(std::llround(path.doppler * 0x1p64));
        }
    }
    if (fastest > 0) {
        d_hold = std::clamp<double>(held_turn / fastest, 1, forever);
    }
}

const std::vector<multipath::echo>& multipath::at(int64_t time)
{
    if (!d_gains.empty() && time / d_hold != d_held_run) {
        d_held_run = time / d_hold;
        const int64_t middle = d_held_run * d_hold + d_hold / 2;
        size_t first = 0;
        for (auto& echo : d_echoes) {
            echo.gain = sum_at(middle, &d_gains[first], &d_shifts[first], echo.paths);
            first += echo.paths;
        }
    }
    return d_echoes;
}

} // namespace gr::dcma::kernels
