// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::dcma::kernels {

/*!
 * \brief A Kalman filter for a quantity that moves at a nearly constant rate a symbol,
 * such as pulse timing or carrier phase. The caller keeps the quantity itself.
 *
 *     x[k+1] = x[k] + rate[k] + jitter,    rate[k+1] = rate[k] + wander
 *
 * Unlike a loop with fixed gains it settles at once, and it coasts over missing pulses.
 */
class kalman_filter
{
public:
    kalman_filter() = default;

    /*!
     * \param rate first guess of the change a symbol
     * \param spread standard deviation of the first guess of the quantity
     * \param rate_spread the same for the rate
     * \param wander standard deviation of the rate's own change a symbol
     * \param jitter the same for the quantity's own random walk
     */
    kalman_filter(
        double rate, double spread, double rate_spread, double wander, double jitter = 0)
        : d_rate(rate),
          d_variance(spread * spread),
          d_rate_variance(rate_spread * rate_spread),
          d_wander(wander * wander),
          d_jitter(jitter * jitter)
    {
    }

    //! Moves one symbol on, or back if step is -1. Returns the expected change.
    double advance(int step = 1)
    {
        d_variance += 2 * step * d_covariance + d_rate_variance + d_jitter;
        d_covariance += step * d_rate_variance;
        d_rate_variance += d_wander;
        return step * d_rate;
    }

    //! Weighs a measured error of that variance. Returns the correction to apply.
    double correct(double error, double variance)
    {
        if (!std::isfinite(error + variance)) {
            return 0; // a power has overflowed
        }
        const double gain = d_variance / (d_variance + variance);
        const double rate_gain = d_covariance / (d_variance + variance);
        d_rate += rate_gain * error;
        d_rate_variance -= rate_gain * d_covariance;
        d_covariance *= 1 - gain;
        d_variance *= 1 - gain;
        return gain * error;
    }

    double rate() const { return d_rate; }
    double variance() const { return d_variance; }

private:
    double d_rate = 0;
    double d_variance = 0;
    double d_covariance = 0;
    double d_rate_variance = 0;
    double d_wander = 0;
    double d_jitter = 0;
};

} // namespace gr::dcma::kernels
