// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/interpolator.h"

#include "core/checks.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::dcma::kernels {

namespace {

constexpr double attenuation_db = 70;
constexpr double kaiser_beta = 0.1102 * (attenuation_db - 8.7);

// Kaiser's estimate, for a transition from the phaser's skirt to the image of that.
size_t length_for(double oversampling)
{
    const double transition = std::max(1 - 1.2 / oversampling, 0.18);
    return 2 * std::ceil((attenuation_db - 8) / (2.285 * 2 * M_PI * transition) / 2);
}

// I0(x), the sum of (x / 2)^2k / k!². std::cyl_bessel_i works out K too, and is slow.
double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > sum * std::numeric_limits<double>::epsilon(); k++) {
        term *= x * x / (4 * k * k);
        sum += term;
    }
    return sum;
}

double windowed_sinc(double t, double half_length)
{
    if (t == std::round(t)) {
        return t == 0;
    }
    const double window = std::sqrt(1 - std::pow(t / half_length, 2));
    static const double peak = bessel_i0(kaiser_beta);
    return std::sin(M_PI * t) / (M_PI * t) * bessel_i0(kaiser_beta * window) / peak;
}

} // namespace

interpolator::interpolator(double oversampling, size_t steps)
    : d_length(length_for(check_oversampling(oversampling)))
{
    d_weights.reserve(steps * d_length);
    for (size_t step = 0; step < steps; step++) {
        const double centre = lead() + static_cast<double>(step) / steps;
        for (size_t j = 0; j < d_length; j++) {
            d_weights.push_back(windowed_sinc(j - centre, d_length / 2.0));
        }
    }
}

} // namespace gr::dcma::kernels
