// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/burst_train.h"

#include <algorithm>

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
    : d_samples_per_bit(samples_per_bit),
      d_oversampling(oversampling),
      d_fec(fec),
      d_encoder(code, fec),
      d_train(pulse, samples_per_bit, oversampling)
{
    d_pattern.reserve(frame::max_pulses + idle_bits());
}

burst_train::sender burst_train::prepare(const std::vector<gr_complex>& pulse,
                                         int code) const
{
    return { { pulse, d_oversampling }, { code, d_fec } };
}

void burst_train::set_sender(sender next)
{
    d_train.set_pulse(std::move(next.pulse));
    d_encoder = std::move(next.encoder);
}

size_t burst_train::load(const uint8_t* payload, size_t length)
{
    d_encoder.encode(payload, length, d_pattern);
    const size_t frame_bits = d_pattern.size();
    d_pattern.resize(frame_bits + idle_bits());
    d_sent = 0;
    d_resting = false;
    return frame_bits * d_samples_per_bit;
}

void burst_train::rest(size_t samples)
{
    d_pattern.assign(std::ceil(samples / d_samples_per_bit), 0);
    d_sent = 0;
    d_resting = true;
}

void burst_train::cut()
{
    d_pattern.resize(std::min(d_pattern.size(), d_sent + idle_bits()));
    std::fill(d_pattern.begin() + d_sent, d_pattern.end(), 0);
}

size_t burst_train::idle_bits() const
{
    return std::ceil((d_train.pulse_length() + guard * d_oversampling) /
                     d_samples_per_bit);
}

size_t burst_train::generate(gr_complex* out, size_t space)
{
    const auto done = d_train.generate(
        d_pattern.data() + d_sent, d_pattern.size() - d_sent, out, space);
    d_sent += done.bits;
    return done.samples;
}

} // namespace gr::dcma::kernels
