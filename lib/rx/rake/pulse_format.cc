// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/rake/pulse_format.h"

#include "core/checks.h"

namespace gr::dcma::kernels {

namespace {

// The faint ends of a phaser's pulse are a quarter of its length, and worth 0.01 dB.
constexpr double neglected_energy = 2e-3;

} // namespace

pulse_format::pulse_format(const std::vector<gr_complex>& pulse,
                           double samples_per_bit,
                           double oversampling,
                           bool combine_paths)
    : period(check_samples_per_bit(samples_per_bit, oversampling)),
      oversampling(oversampling),
      reach(combine_paths ? rake::reach_for(period, oversampling) : 0),
      bank(pulse, oversampling, neglected_energy)
{
}

} // namespace gr::dcma::kernels
