// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pulse_bank.h"
#include "dsp/sample_window.h"
#include "rx/stream/pulse_search.h"
#include "sync/carrier_loop.h"

#include <optional>

namespace gr::dcma::kernels {

/*!
 * \brief Decides, once a bit period, whether a known pulse is there.
 *
 * A search looks ahead before any of its bits is decided, so acquisition loses none.
 * Once locked, the receiver correlates only at the pulse instants, and searches again
 * when the pulses fade or, ever more rarely, to make sure that it follows the right
 * peak. Without lock it coasts on the last timing and threshold.
 */
class pulse_receiver
{
public:
    struct settings {
        double samples_per_bit;
        double oversampling;
        bool coherent = false;
        std::optional<double> start = {}; //!< of the first pulse, for a reference bound
        std::optional<double> phase = {}; //!< of the carrier, for a reference bound
    };

    struct decision {
        float statistic; //!< envelope or in-phase amplitude; the pulse as given is 1
        bool pulse;
        bool locked;
    };

    pulse_receiver(const std::vector<gr_complex>& pulse, const settings& settings);

    //! Takes all the samples, and appends the decisions that they complete.
    void process(const gr_complex* in, size_t count, std::vector<decision>& out);

    //! Decides the bits that are left, and gets ready for a new stream.
    void finish(std::vector<decision>& out);

    //! Fixes the threshold, or with no value lets the receiver find it.
    void set_threshold(std::optional<float> threshold);
    float threshold() const { return d_fixed_threshold.value_or(d_levels.threshold()); }

private:
    void reset();
    bool search(size_t bits);
    bool adopt(const pulse_search::peak& peak, size_t bits, float least_level);
    bool decide(std::vector<decision>& out);
    void measure(sample_time first, double drift, size_t bits);
    gr_complex amplitude(sample_time position);
    double retime(kalman_filter& clock, sample_time position, const slicer& levels);

    const settings d_settings;
    const pulse_bank d_bank;
    pulse_search d_search;
    const size_t d_margin; // around a pulse, for the early and late correlations
    sample_window d_window;
    std::vector<gr_complex> d_amplitudes;
    std::optional<float> d_fixed_threshold;

    sample_time d_next; // where the next bit's pulse starts
    kalman_filter d_clock;
    carrier_loop d_carrier;
    slicer d_levels;
    bool d_locked;
    float d_proven_level; // of the last signal that a second search confirmed
    size_t d_search_interval;
    size_t d_bits_to_search;
    size_t d_bits_since_retiming;
};

} // namespace gr::dcma::kernels
