// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/burst_train.h"

namespace gr::dcma::kernels {

namespace {

// Silence after the last pulse, in 1/bandwidth, that pushes it through later filters.
constexpr double guard = 16;

} // namespace

burst_train::burst_train(const std::vector<gr_complex>& pulse,
                         double samples_per_bit,
                         double oversampling,
                         int code,
                         bool fec)
    : d_encoder(code, fec),
      d_train(pulse, samples_per_bit, oversampling),
      d_idle_bits(std::ceil((pulse.size() + guard * oversampling) / samples_per_bit))
{
    d_pattern.reserve(frame::max_pulses + d_idle_bits);
}

void burst_train::load(const uint8_t* payload, size_t length)
{
    d_encoder.encode(payload, length, d_pattern);
    d_pattern.resize(d_pattern.size() + d_idle_bits);
    d_sent = 0;
}

size_t burst_train::generate(gr_complex* out, size_t space)
{
    const auto done = d_train.generate(
        d_pattern.data() + d_sent, d_pattern.size() - d_sent, out, space);
    d_sent += done.bits;
    return done.samples;
}

} // namespace gr::dcma::kernels
