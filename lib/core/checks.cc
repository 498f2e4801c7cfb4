// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::dcma::kernels {

double check_range(const char* name, double value, double low, double high)
{
    constexpr double rounding = 1e-9;
    if (value >= low - std::abs(low) * rounding &&
        value <= high + std::abs(high) * rounding) {
        return value;
    }
    std::ostringstream message;
    message.precision(10);
    message << name << ' ' << value << " is outside " << low << " to " << high;
    throw std::invalid_argument(message.str());
}

const std::vector<gr_complex>& check_taps(const std::vector<gr_complex>& taps)
{
    check_range("number of taps", taps.size(), 1, max_taps);
    for (const auto tap : taps) {
        check_range("tap magnitude", std::abs(tap), 0, 1e12);
    }
    return taps;
}

double check_oversampling(double oversampling)
{
    return check_range("samples per 1/bandwidth", oversampling, 1.25, 100);
}

double check_samples_per_bit(double samples_per_bit, double oversampling)
{
    return check_range("samples per bit",
                       samples_per_bit,
                       2 * check_oversampling(oversampling),
                       max_samples_per_bit);
}

} // namespace gr::dcma::kernels
