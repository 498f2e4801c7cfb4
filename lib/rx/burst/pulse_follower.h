// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/downmixer.h"
#include "dsp/kalman_filter.h"
#include "dsp/pulse_bank.h"
#include "dsp/sample_history.h"
#include "rx/burst/burst_settings.h"

namespace gr::dcma::kernels {

//! Steps along a pulse train in a history, measuring its pulses and tracking their clock.
class pulse_follower
{
public:
    //! Where the follower stands, and what it has been told or has learnt of the train.
    struct course {
        sample_time position;  //!< of the present bit's pulse
        kalman_filter clock;   //!< samples a bit, beyond the nominal period
        double carrier_offset; //!< cycles a sample
        gr_complex dc;
    };

    //! The bank and the history must outlive the follower.
    pulse_follower(const pulse_bank& bank,
                   const sample_history& history,
                   const burst_settings& settings);

    //! Samples around a pulse that measure() reads with it.
    static size_t margin(double oversampling) { return std::ceil(oversampling / 2) + 1; }

    void follow(const course& course);
    const course& present() const { return d_course; }

    //! Whether the present pulse is all in the history.
    bool arrived() const { return first_sample() + int64_t(d_span) <= d_history.end(); }

    //! The present pulse's amplitude, with the phase that the carrier has at its start.
    gr_complex measure();

    /*!
     * Corrects the timing from the pulse that was just measured.
     * \param level the envelope of a pulse
     * \param variance of the noise per real dimension, relative to the level squared
     */
    void retime(float level, float variance);

    //! Moves one bit on, or back if step is -1.
    void advance(int step = 1)
    {
        d_course.position += step * d_period + d_course.clock.advance(step);
    }

private:
    int64_t first_sample() const { return d_course.position.whole - d_margin; }
    gr_complex amplitude(double delay) const;

    const pulse_bank& d_bank;
    const sample_history& d_history;
    const double d_period;
    const double d_width;
    const int64_t d_margin;
    const size_t d_span;
    downmixer d_mixer;
    const gr_complex* d_mixed = nullptr;
    course d_course{};
};

} // namespace gr::dcma::kernels
