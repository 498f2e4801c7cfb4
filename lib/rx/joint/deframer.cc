// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/deframer.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t max_mismatches =
    frame::preamble_pulses / 4; // eight deviations from chance

} // namespace

deframer::deframer(int code, double samples_per_bit)
    : d_code(code),
      d_period(samples_per_bit),
      d_readers{ reader{ frame::decoder(code) }, reader{ frame::decoder(code) } }
{
    for (const bool pulse : frame::preamble(code)) {
        (d_preamble <<= 1)[0] = pulse;
    }
}

void deframer::reset()
{
    d_recent.reset();
    for (auto& reader : d_readers) {
        reader.reading = false;
    }
}

std::optional<packet> deframer::push(const decision& bit)
{
    for (auto& reader : d_readers) {
        if (const auto whole = reader.reading ? read(reader, bit) : std::nullopt) {
            reset();
            return whole;
        }
    }
    (d_recent <<= 1)[0] = bit.pulse;
    d_samples[d_oldest] = bit.sample;
    d_oldest = (d_oldest + 1) % d_samples.size();
    if ((d_recent ^ d_preamble).count() <= max_mismatches) {
        begin_frame();
    }
    return std::nullopt;
}

std::optional<packet> deframer::read(reader& reader, const decision& bit)
{
    using status = frame::decoder::status;
    const status state = reader.decoder.push(bit.soft);
    reader.reading = state == status::reading;
    reader.noise += bit.noise;
    reader.bits++;
    d_met_unsupported |= state == status::unsupported;
    if (state != status::complete) {
        return std::nullopt;
    }
    return packet{ reader.decoder.payload(),
                   d_code,
                   10 * std::log10(reader.bits / reader.noise),
                   bit.carrier_offset,
                   uint64_t(std::max<int64_t>(reader.sample, 0)) };
}

void deframer::begin_frame()
{
    auto& [a, b] = d_readers;
    reader& spare = !a.reading || (b.reading && a.bits < b.bits) ? a : b;
    // The bits before the first pulse may lie on the grid of an earlier burst.
    const auto heard = d_recent & d_preamble;
    size_t gaps = 0;
    while (!heard[heard.size() - 1 - gaps]) {
        gaps++;
    }
    spare.decoder.reset();
    spare.reading = true;
    spare.sample =
        d_samples[(d_oldest + gaps) % d_samples.size()] - std::llround(gaps * d_period);
    spare.bits = 0;
    spare.noise = 0;
}

} // namespace gr::dcma::kernels::joint
