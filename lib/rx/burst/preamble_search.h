// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/sample_time.h"
#include "rx/burst/burst_settings.h"
#include "rx/burst/preamble_matcher.h"
#include "rx/rake/antenna_inputs.h"
#include "rx/rake/pulse_scanner.h"
#include "sync/drift_fold.h"

#include <optional>

namespace gr::dcma::kernels {

/*!
 * \brief Looks for any part of a preamble in a window of 64 bit periods.
 *
 * For each carrier offset worth trying, it folds the matched filter's power p over clock
 * drifts. The highest peaks may be another user's, so the envelopes behind each are
 * compared with the preamble. One path on one antenna may be too weak for that, so an
 * envelope is also formed from all antennas a and all bins within a path span:
 *
 *     envelope_k² = Σ w[a][bin] · p_k[a][bin] / floor[a]
 *
 * At a low SNR the best w is the bin's own SNR, which is its mean p / floor, less 1.
 */
class preamble_search
{
public:
    static constexpr size_t bits = preamble_matcher::bits;

    struct candidate {
        size_t first_bit;   //!< the one of the preamble with which the window begins
        sample_time middle; //!< where the strongest path has pulse first_bit + bits / 2
        double drift;       //!< samples per bit, beyond the nominal period
        double carrier_offset; //!< cycles per sample, to about 0.25 / swing
        size_t antenna;        //!< on which that path is strongest
    };

    preamble_search(const std::vector<gr_complex>& pulse, const burst_settings& settings);

    //! The samples that find() reads in all, and in one view.
    size_t span() const { return d_scanner.span(d_length); }
    size_t run() const { return d_scanner.run(); }

    //! The spacing of the drifts that are tried, and a bound on the true one.
    double drift_step() const { return d_fold.drift_step(); }
    double max_drift() const { return d_fold.max_drift(); }

    std::optional<candidate> find(const antenna_inputs& inputs, int64_t start);

private:
    using envelopes = std::array<float, bits>;

    struct trial {
        candidate found;
        float correlation;
        float step; // of the strongest path alone
    };

    const float* measure_power(const antenna_inputs& inputs, int64_t start);
    void try_peaks(const float* power, int64_t start, double carrier_offset);
    envelopes gather(size_t bin, size_t reach, size_t& antenna);
    const float* power_of(size_t antenna) const { return &d_powers[antenna * d_length]; }

    const burst_settings d_settings;
    drift_fold d_fold;
    const int d_offset_steps; // each way
    const size_t d_path_span; // in bins; each antenna's powers have it at both ends
    const size_t d_length;    // of those
    const preamble_matcher d_matcher;
    pulse_scanner d_scanner;
    volk::vector<float> d_powers; // [antenna][sample]
    volk::vector<float> d_total;  // over the antennas, each against its floor
    std::vector<float> d_floors;
    volk::vector<float> d_weights;
    std::vector<trial> d_trials;
};

} // namespace gr::dcma::kernels
