// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "rx/burst/preamble_search.h"
#include "rx/burst/pulse_follower.h"

namespace gr::dcma::kernels {

struct burst_levels {
    gr_complex bias; //!< the amplitude of a gap: what is left of DC
    float level;     //!< the envelope of a pulse
    float variance;  //!< of noise and MAI per real dimension, over the level squared
};

//! All that a preamble tells about its burst.
struct burst_lock {
    sample_time start;             //!< of the preamble
    pulse_follower::course course; //!< standing at the preamble's last bit
    double phase;                  //!< of the carrier there
    double turn;                   //!< of the carrier, in radians a bit
    burst_levels levels;
};

//! Checks a sighting against the whole preamble, and learns the burst's parameters from
//! it.
class burst_synchroniser
{
public:
    //! \param drift_spread how far a sighting's drift may be wrong
    burst_synchroniser(pulse_follower follower,
                       const burst_settings& settings,
                       double drift_spread);

    //! The whole preamble must be in the follower's history.
    std::optional<burst_lock> lock(const preamble_search::sighting& sighting);

private:
    static constexpr size_t bits = frame::preamble_pulses;

    kalman_filter clock(double drift, double drift_spread) const;
    void walk(size_t from, size_t to, const burst_levels& levels);
    std::optional<burst_levels> learn_levels() const;
    double learn_turn(gr_complex bias);
    double learn_phase(double turn, gr_complex bias) const;
    double resolve_offset(pulse_follower::course course,
                          double turn,
                          const burst_levels& levels);

    const burst_settings d_settings;
    const double d_drift_spread;
    const std::vector<uint8_t> d_preamble;
    const size_t d_pulses;
    pulse_follower d_follower;
    std::array<gr_complex, bits> d_amplitudes;
    const fft d_fft;
    volk::vector<gr_complex> d_padded;
    volk::vector<gr_complex> d_spectrum;
};

} // namespace gr::dcma::kernels
