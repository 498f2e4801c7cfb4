// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::dcma::kernels {

//! A position in a stream that is as precise after a year as after a second.
struct sample_time {
    int64_t whole = 0;
    double fraction = 0; //!< from 0 to 1

    sample_time& operator+=(double samples)
    {
        const double sum = fraction + samples;
        const double carry = std::floor(sum);
        whole += static_cast<int64_t>(carry);
        fraction = sum - carry;
        return *this;
    }

    sample_time operator+(double samples) const { return sample_time(*this) += samples; }
    sample_time operator-(double samples) const { return *this + -samples; }

    double operator-(const sample_time& other) const
    {
        return static_cast<double>(whole - other.whole) + (fraction - other.fraction);
    }

    int64_t rounded() const { return whole + (fraction >= 0.5); }
};

} // namespace gr::dcma::kernels
