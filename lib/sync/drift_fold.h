// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/peak_picker.h"

#include <volk/volk_alloc.hh>

namespace gr::dcma::kernels {

/*!
 * \brief Finds a pulse train in a matched filter's power, whatever its data and clock.
 *
 * It cuts the power p into N rows of one symbol period T, and adds them up for each drift
 * d that max_clock_offset allows:
 *
 *     F_d[bin] = Σ_k p[row(k, d) + bin],    row(k, d) = slack + kT + (k - N/2) d
 *
 * A train's pulses pile up in one bin; noise and MAI do not. Drifts are 1 / (N bandwidth)
 * apart, so the nearest misses the outermost pulses by a quarter of their width at most.
 * For several antennas, add their powers first. Only construction allocates.
 */
class drift_fold
{
public:
    struct result {
        peak top;            //!< of the fold at the best drift
        double drift;        //!< samples per symbol, beyond the nominal period
        double significance; //!< see significance()
    };

    /*!
     * \param symbols the most rows, N
     * \param drift_limit in 1/bandwidth per symbol; it bounds the work at a large DSBP
     */
    drift_fold(double period, double oversampling, size_t symbols, double drift_limit);

    //! The powers that are read.
    size_t span() const { return row(d_symbols, 0) + d_slack + 1; }
    size_t bins() const { return d_fold.size(); }

    //! Where a symbol's bin 0 lies in the powers.
    size_t row(size_t symbol, double drift) const
    {
        return d_slack + 0.5 + symbol * d_period + (symbol - d_symbols / 2.0) * drift;
    }

    //! The spacing of the drifts that are tried, and the most that row() takes.
    double drift_step() const { return d_drift_step; }
    double max_drift() const { return (d_drift_steps + 1) * d_drift_step; }

    //! Bins nearer than this to a pulse's peak belong to its main lobe.
    double lobe() const;

    //! Folds the first rows at one drift. The bins() sums are valid until the next call.
    float* fold(const float* power, size_t symbols, double drift);

    //! Tries every drift. Only a clear gain overrules the expected one.
    result search(const float* power, size_t symbols, double expected_drift = 0);

    //! The same for only these rows, in rising order.
    result search(const float* power, const std::vector<size_t>& symbols);

    //! After search(): each bin's highest fold, which the caller may alter, and its
    //! drift.
    float* heights() { return d_heights.data(); }
    double drift(size_t bin) const { return d_drifts[bin]; }

    //! A height above the floor, in standard deviations of a sum of exponential powers.
    static double significance(float height, float floor, size_t symbols);

private:
    float* fold(const float* power, const size_t* symbols, size_t count, double drift);
    result
    search(const float* power, const size_t* symbols, size_t count, float expected);

    double d_period;
    double d_oversampling;
    size_t d_symbols;
    double d_drift_step;
    int d_drift_steps; // each way
    size_t d_slack;
    std::vector<size_t> d_all; // the rows
    volk::vector<float> d_fold;
    volk::vector<float> d_heights;
    volk::vector<float> d_drifts;
};

} // namespace gr::dcma::kernels
