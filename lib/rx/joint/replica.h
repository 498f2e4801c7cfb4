// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pulse_bank.h"
#include "rx/joint/window.h"

#include <vector>

namespace gr::dcma::kernels::joint {

//! Where a user's pulses lie in the window, and how the carrier turns inside each.
struct grid {
    double first;  //!< the position of pulse 0
    double period; //!< samples a bit
    double spin;   //!< radians a sample

    double position(double pulse) const { return first + pulse * period; }
};

//! The copy of one user's pulses that has been subtracted from the residual.
class replica
{
public:
    replica(const pulse_bank& bank, const layout& shape, residual& samples);

    //! Moves the pulses, with what has been subtracted for them.
    void place(const grid& where);
    const grid& where() const { return d_grid; }

    //! Follows the window. The first count pulses leave it, and stay subtracted.
    void slide(size_t count);

    //! The amplitude of a pulse, with every other pulse cancelled.
    gr_complex measure(size_t pulse);

    //! Makes this the amplitude that is subtracted for a pulse.
    void cancel(size_t pulse, gr_complex amplitude);
    gr_complex cancelled(size_t pulse) const { return d_cancelled[pulse]; }

    //! Puts back all that is subtracted.
    void withdraw();

    //! Drops the record of what is subtracted, when the residual starts afresh.
    void forget();

    //! What the residual lacks of a pulse: its amplitude times its delay, in samples.
    gr_complex lateness(size_t pulse);

    //! The same for its spin, in radians a sample.
    gr_complex excess_spin(size_t pulse);

    //! The RMS duration of a pulse, in samples.
    double duration() const { return d_duration; }

private:
    bool locate(size_t pulse, pulse_bank::placement& found);
    gr_complex correlate(const pulse_bank::placement& at, int delay = 0) const;
    void subtract(size_t pulse, gr_complex amplitude);

    const pulse_bank& d_bank;
    const layout d_shape;
    residual& d_samples;
    const double d_middle; // of a pulse
    const int d_reach;     // of the early and late correlations
    double d_duration;
    float d_slope;
    grid d_grid{};
    std::vector<gr_complex> d_cancelled;
    volk::vector<gr_complex> d_spin;
    volk::vector<gr_complex> d_spun;
    volk::vector<gr_complex> d_scratch;
    const gr_complex* d_spun_from = nullptr;
    gr_complex d_phase = 1; // that d_spun lacks, for a pulse between two samples
};

} // namespace gr::dcma::kernels::joint
