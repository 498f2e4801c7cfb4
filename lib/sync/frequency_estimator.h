// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"

namespace gr::dcma::kernels {

/*!
 * \brief The frequency of a carrier that was measured once per symbol.
 *
 * On-off keying leaves a line at the carrier, so the values need no decisions, though
 * zeroing the gaps removes their noise. The estimate is the peak of the periodogram,
 *
 *     argmax over ω of  Σ_s |Σ_k z_s[k] exp(-jωk)|²
 *
 * where each series s, such as an antenna or a path, has its own unknown gain. That is
 * the maximum-likelihood estimate (Rife and Boorstyn, 1974). Only construction allocates.
 */
class frequency_estimator
{
public:
    struct line {
        double frequency; //!< radians per symbol, from -π to π; 0 if any would fit
        double power;     //!< the periodogram there
    };

    explicit frequency_estimator(size_t max_symbols);

    //! Adds a series of up to max_symbols values that lie stride apart.
    void add(const gr_complex* values, size_t count, size_t stride = 1);

    //! The strongest line of the series that were added since the last estimate.
    line estimate();

    //! The same for one series.
    line estimate(const gr_complex* values, size_t count)
    {
        add(values, count);
        return estimate();
    }

private:
    fft d_fft;
    volk::vector<gr_complex> d_padded;
    volk::vector<gr_complex> d_spectrum;
    volk::vector<float> d_periodogram;
};

} // namespace gr::dcma::kernels
