// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/downmixer.h"
#include "dsp/overlap_save.h"
#include "dsp/sample_history.h"
#include "rx/burst/burst_settings.h"
#include "rx/burst/preamble_matcher.h"

#include <optional>

namespace gr::dcma::kernels {

/*!
 * \brief Looks for any part of a preamble in a window of 64 bit periods.
 *
 * For each carrier offset and clock drift worth trying, it folds the matched filter's
 * power at the bit period. The highest peaks may be another user's, so the envelopes
 * behind each are compared with the preamble.
 */
class preamble_search
{
public:
    static constexpr size_t bits = preamble_matcher::bits;

    struct sighting {
        size_t bit;            //!< the one of the preamble in the middle of the window
        int64_t start;         //!< of that bit's pulse
        double drift;          //!< samples a bit, beyond the nominal period
        double carrier_offset; //!< cycles a sample, to within 0.25 / swing
        gr_complex dc;
        float step; //!< how far the pulses stand above the gaps
    };

    preamble_search(const std::vector<gr_complex>& pulse, const burst_settings& settings);

    //! The samples that find() reads.
    size_t span() const { return d_power.size() + d_pulse_length - 1; }

    //! The longest view that find() takes.
    size_t run() const { return d_filtered.size(); }

    //! The spacing of the drifts that are tried, and a bound on the true one.
    double drift_step() const { return d_drift_step; }
    double max_drift() const { return (d_drift_steps + 1) * d_drift_step; }

    std::optional<sighting> find(const sample_history& history, int64_t start);

private:
    gr_complex mean(const sample_history& history, int64_t start) const;
    void measure_power(const sample_history& history, int64_t start, double offset);
    void fold();
    size_t take_peak();
    preamble_matcher::match match(size_t bin) const;
    size_t row(size_t bit, double drift) const;

    const burst_settings d_settings;
    const size_t d_pulse_length;
    const double d_drift_step;
    const int d_drift_steps;  // each way
    const int d_offset_steps; // each way
    const size_t d_slack;     // for the drift, at both ends of d_power
    const preamble_matcher d_matcher;
    overlap_save d_filter;
    downmixer d_mixer;
    volk::vector<gr_complex> d_filtered;
    volk::vector<float> d_power;
    volk::vector<float> d_fold;
    volk::vector<float> d_heights; // of each bin's best fold
    volk::vector<float> d_drifts;  // of each bin's best fold
};

} // namespace gr::dcma::kernels
