// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/rake/pulse_acquisition.h"
#include "rx/rake/pulse_tracker.h"
#include "rx/stream/bit_decision.h"
#include "rx/stream/pulse_search.h"

#include <optional>

namespace gr::dcma::kernels {

/*!
 * \brief Decides, once per bit period, whether a known pulse is there.
 *
 * A search looks ahead before any of its bits is decided, so acquisition loses none.
 * Once locked, the receiver correlates only at the pulse instants, and searches again
 * when the pulses fade or, ever more rarely, to make sure that it follows the right
 * peak. Without lock it coasts on the last timing, response and threshold.
 */
class pulse_receiver
{
public:
    struct settings {
        double samples_per_bit;
        double oversampling;
        bool coherent = false;
        bool plain = false; //!< the paper's detector: one path, and no front end
    };

    pulse_receiver(const std::vector<gr_complex>& pulse, const settings& settings);
    pulse_receiver(const pulse_receiver&) = delete;

    //! Takes all the samples, and appends the decisions that they complete.
    void process(const gr_complex* in, size_t count, std::vector<bit_decision>& out);

    //! Decides the bits that are left. The next samples begin a new stream.
    void finish(std::vector<bit_decision>& out);

    //! Fixes the threshold, or with no value lets the receiver find it.
    void set_threshold(std::optional<float> threshold) { d_fixed_threshold = threshold; }
    float threshold() const;

    std::vector<std::vector<gr_complex>> response() const
    {
        return d_tracker.state().impulse_response(d_format.oversampling);
    }

private:
    void begin();
    int64_t needed() const;
    void search(size_t bits);
    bool adopt(const pulse_search::candidate& found, size_t bits, float least_level);
    void decide(std::vector<bit_decision>& out);
    sample_time next() const { return d_tracker.state().timing.position(); }

    const pulse_format d_format;
    const bool d_coherent;
    pulse_search d_search;
    const size_t d_margin; // around the search's samples, that acquisition may read
    antenna_inputs d_inputs;
    pulse_acquisition d_acquisition;
    pulse_tracker d_tracker;
    std::optional<float> d_fixed_threshold;

    bool d_streaming = false;
    bool d_locked = false;
    float d_proven_level = 0; // of the last signal that a second search confirmed
    size_t d_search_interval = 0;
    size_t d_bits_to_search = 0;
};

//! The last position at which a pulse still counts as a bit of a stream of that length.
sample_time
last_bit_position(int64_t length, size_t pulse_length, double samples_per_bit);

} // namespace gr::dcma::kernels
