// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/burst/pulse_follower.h"

#include <algorithm>

namespace gr::dcma::kernels {

pulse_follower::pulse_follower(const pulse_bank& bank,
                               const sample_history& history,
                               const burst_settings& settings)
    : d_bank(bank),
      d_history(history),
      d_period(settings.samples_per_bit),
      d_width(settings.oversampling),
      d_margin(margin(settings.oversampling)),
      d_span(bank.length() + 2 * d_margin),
      d_mixer(d_span)
{
}

void pulse_follower::follow(const course& course)
{
    d_course = course;
    d_mixer.tune(course.carrier_offset, course.dc);
}

gr_complex pulse_follower::measure()
{
    const double lead = d_margin + d_course.position.fraction;
    d_mixed = d_mixer.mix(d_history.view(first_sample()),
                          d_span,
                          -2 * M_PI * d_course.carrier_offset * lead);
    return amplitude(0);
}

void pulse_follower::retime(float level, float variance)
{
    // An early-late gate on the envelope of a sinc. Even a clean one has its neighbours'
    // side lobes for noise.
    const double samples_per_unit = d_width * M_PI / 8;
    const float imbalance = std::sqrt(std::norm(amplitude(d_width / 2))) -
                            std::sqrt(std::norm(amplitude(-d_width / 2)));
    d_course.position += d_course.clock.correct(
        samples_per_unit * std::clamp(imbalance / level, -1.0f, 1.0f),
        2 * samples_per_unit * samples_per_unit * std::max(variance, 3e-3f));
}

gr_complex pulse_follower::amplitude(double delay) const
{
    const auto pulse = d_bank.at(d_course.position + delay);
    return d_bank.amplitude(d_mixed + (pulse.start - first_sample()), pulse);
}

} // namespace gr::dcma::kernels
