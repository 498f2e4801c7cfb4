// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/stream/pulse_receiver.h"

namespace gr::dcma::kernels {

/*!
 * \brief The paper's detector as a reference bound: it is told the timing, the carrier's
 * phase, or both, and learns only the rest.
 *
 * Until it is locked it holds a window of bits back, as pulse_receiver does.
 */
class reference_detector
{
public:
    //! \param start of the first pulse, in samples
    reference_detector(const std::vector<gr_complex>& pulse,
                       const pulse_receiver::settings& settings,
                       std::optional<double> start,
                       std::optional<double> phase);

    //! These are as pulse_receiver's.
    void process(const gr_complex* in, size_t count, std::vector<bit_decision>& out);
    void finish(std::vector<bit_decision>& out);
    void set_threshold(std::optional<float> threshold) { d_fixed_threshold = threshold; }
    float threshold() const;

private:
    static constexpr size_t window_bits = pulse_search::window_bits;

    void sample_on_grid(sample_time last, std::vector<bit_decision>& out);
    void take_timed(std::vector<bit_decision>& out);
    void push(gr_complex amplitude, float background, std::vector<bit_decision>& out);
    void acquire();
    void decide(size_t count, std::vector<bit_decision>& out);

    const pulse_format d_format;
    const bool d_coherent;
    const std::optional<double> d_start;
    const std::optional<double> d_phase;
    std::optional<float> d_fixed_threshold;

    antenna_inputs d_inputs;               // with a start
    std::optional<pulse_receiver> d_timer; // without: it finds the timing
    std::vector<bit_decision> d_timed;
    sample_time d_next;

    std::vector<soft_symbol> d_window;
    std::vector<float> d_backgrounds; // the power beside each of its pulses
    std::vector<gr_complex> d_phasors;
    frequency_estimator d_frequency;
    on_off_model d_levels;
    carrier_loop d_carrier;
    bool d_locked = false;
};

} // namespace gr::dcma::kernels
