// SPDX-License-Identifier: GPL-3.0-or-later
#include "filters.h"

#include "dsp/fft.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace gr::dcma::virtual_usrp {

namespace {

constexpr double kaiser_beta = 8; // side lobes near -80 dB
constexpr size_t grid_density = 8;

double converter_gain(const tuning& tuned, double frequency)
{
    const double f = std::remainder(frequency, tuned.clock);
    const size_t ratio = tuned.ratio();
    if (std::abs(f) > tuned.rate / 2) {
        return 0;
    }
    const double x = M_PI * f / tuned.clock;
    const bool flat = ratio % 2 == 0 || x == 0;
    return flat ? 1 : std::pow(std::sin(ratio * x) / (ratio * std::sin(x)), 4);
}

double front_end_gain(const tuning& tuned, double frequency)
{
    const double f = std::abs(frequency - tuned.lo_offset);
    const double transition = std::clamp((f / tuned.clock - 0.4) / 0.2, 0.0, 1.0);
    const double corner = 1.4 * std::min(tuned.bandwidth, tuned.clock) / 2;
    return (1 + std::cos(M_PI * transition)) / 2 / std::hypot(1, std::pow(f / corner, 3));
}

//! Samples the response, at a multiple of the rate, and windows its transform.
std::vector<gr_complex> design(const tuning& tuned, size_t multiple)
{
    const size_t length = filter_span * multiple + 1;
    const size_t size = std::exp2(std::ceil(std::log2(grid_density * length)));
    volk::vector<gr_complex> gains(size), impulse(size);
    for (size_t bin = 0; bin < size; bin++) {
        const double f = std::remainder(bin, size) / size * multiple * tuned.rate;
        gains[bin] =
            converter_gain(tuned, f) * front_end_gain(tuned, f) * multiple / size;
    }
    kernels::fft(size, kernels::fft::direction::inverse)
        .execute(gains.data(), impulse.data());

    std::vector<gr_complex> taps(length);
    for (size_t n = 0; n < length; n++) {
        const double x = 2.0 * n / (length - 1) - 1;
        const float window = std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - x * x)) /
                             std::cyl_bessel_i(0, kaiser_beta);
        taps[n] = window * impulse[(n + size - length / 2) % size];
    }
    return taps;
}

} // namespace

size_t tuning::ratio() const { return std::lround(clock / rate); }

bool tuning::operator==(const tuning& other) const
{
    return std::tie(clock, rate, lo_offset, bandwidth) ==
           std::tie(other.clock, other.rate, other.lo_offset, other.bandwidth);
}

std::vector<gr_complex> channel_taps(const tuning& tuned) { return design(tuned, 1); }

std::vector<gr_complex> emission_taps(const tuning& tuned, size_t clocks)
{
    return design(tuned, clocks * tuned.ratio());
}

} // namespace gr::dcma::virtual_usrp
