// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/rake/pulse_format.h"
#include "rx/rake/pulse_scanner.h"
#include "sync/drift_fold.h"

namespace gr::dcma::kernels {

/*!
 * \brief Finds the strongest path of a pulse train whose data is unknown.
 *
 * It folds the matched filter's power, and must then tell the highest peak from another
 * code's MAI. Both MAI and echoes carry the same data as their peak, but echoes lie close
 * together, and MAI is spread over the swing. With y the matched filter's output, the
 * power that follows the data at the top bin is
 *
 *     c[bin] = |Σ_k y_k[bin] (y_k[top] - mean)*|² / Σ_k |y_k[top] - mean|²
 *
 * and a peak's purity is the share of Σ c that lies in its main lobe, or in one path
 * span.
 */
class pulse_search
{
public:
    static constexpr size_t window_bits = 64;

    //! How sure the search is that a peak is the wanted pulse, and not MAI.
    enum class verdict { interference, likely, certain };

    struct candidate {
        double offset; //!< of the first pulse from where it was expected, in samples
        double drift;  //!< samples per bit, beyond the nominal period
        double significance;             //!< as drift_fold gives it
        double significance_as_expected; //!< at offset 0 and the expected drift
        verdict kind;
    };

    pulse_search(const std::vector<gr_complex>& pulse, const pulse_format& format);

    //! Samples that find() reads before the expected start of the first pulse.
    size_t lead() const { return d_fold.row(0, 0) + d_fold.bins() / 2; }

    //! Samples that find() reads in all, and in one view.
    size_t span() const { return d_scanner.span(d_fold.span()); }
    size_t run() const { return d_scanner.run(); }

    double drift_step() const { return d_fold.drift_step(); }

    //! Searches half a bit either way, over 1 to window_bits bits.
    candidate find(const sample_history& history,
                   int64_t expected_start,
                   size_t bits,
                   double expected_drift);

private:
    double significance_as_expected(const float* fold, size_t bits, double drift) const;
    void remove_steady_part(float* fold, size_t bits, double drift);
    bool is_pure(const float* variances, const peak& top, size_t bits, double drift);
    void follow_data(const float* variances, size_t top, size_t bits, double drift);
    double within(size_t width) const;
    double outside(double inside) const;

    const double d_widths; // pulse widths in a bit
    const double d_oversampling;
    const size_t d_path_span; // in bins
    pulse_scanner d_scanner;
    drift_fold d_fold;
    volk::vector<gr_complex> d_filtered;
    volk::vector<float> d_power;
    volk::vector<gr_complex> d_sum;
    std::vector<float> d_following;
    double d_chance = 0; // what has been taken from all of that
};

} // namespace gr::dcma::kernels
