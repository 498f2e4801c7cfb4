// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/overlap_save.h"

namespace gr::dcma::kernels {

/*!
 * \brief Finds the timing of a pulse train whose data is unknown.
 *
 * It folds the matched filter's power at the bit period, once for each clock drift
 * worth trying. The train's pulses pile up in one place; noise and MAI do not.
 */
class pulse_search
{
public:
    static constexpr size_t window_bits = 64;

    //! How sure the search is that a peak is the wanted pulse, and not MAI.
    enum class verdict { interference, likely, certain };

    struct peak {
        double offset; //!< of the first pulse from where it was expected, in samples
        double drift;  //!< samples a bit, beyond the nominal period
        double significance; //!< height above the background, in standard deviations
        double significance_as_expected; //!< at offset 0 and the expected drift
        verdict kind;
    };

    pulse_search(const std::vector<gr_complex>& pulse,
                 double samples_per_bit,
                 double oversampling);

    //! Samples that find() reads before the expected start of the first pulse.
    size_t lead() const { return d_bins / 2 + d_slack; }

    //! Samples that find() reads in all.
    size_t span() const { return d_filtered.size(); }

    //! The spacing of the drifts that are tried.
    double drift_step() const { return d_drift_step; }

    //! Searches half a bit either way, over 1 to window_bits bits.
    peak find(const gr_complex* samples, size_t bits, double expected_drift);

private:
    //! The top of the fold, against the rest of it.
    struct summit {
        size_t bin;
        double offset;
        double significance;
        double significance_as_expected;
        double contrast; // its height over the height of the next best place
    };

    float height() const;
    float fold(size_t bits, double drift);
    void remove_steady_part(size_t bits, double drift);
    size_t row(size_t bit, double drift) const;
    summit highest(size_t bits) const;
    bool in_main_lobe(size_t bin, size_t top) const;
    double purity(size_t top, size_t bits, double drift);

    const double d_period;
    const double d_oversampling;
    const size_t d_pulse_length;
    const size_t d_bins;
    const double d_drift_step;
    const int d_drift_steps; // each way
    const size_t d_slack;
    overlap_save d_filter;
    volk::vector<gr_complex> d_filtered;
    volk::vector<float> d_power;
    volk::vector<gr_complex> d_sum;
    volk::vector<float> d_fold;
};

} // namespace gr::dcma::kernels
