// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/deframer.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// Eight standard deviations from chance.
constexpr size_t max_mismatches = frame::preamble_pulses / 4;

// Soft values are stored in steps of 1 / soft_steps, up to the decoder's own limit.
constexpr float soft_steps = 60, soft_limit = 2;

constexpr double best_snr = 1e10;

} // namespace

double deframer::frame_info::snr_db() const
{
    return 10 * std::log10(std::min(2 * (gaps + 1e-9) / (gap_power + 1e-30), best_snr));
}

deframer::deframer(int code, double samples_per_bit)
    : d_code(code), d_period(samples_per_bit)
{
    for (const bool mark : frame::preamble(code)) {
        (d_preamble <<= 1)[0] = mark;
    }
    for (auto& one : d_readers) {
        one.soft.reserve(frame::max_pulses);
    }
}

void deframer::reset()
{
    d_recent.reset();
    for (auto& one : d_readers) {
        one.needed = 0;
    }
}

deframer::status deframer::push(const decision& symbol, frame::decoder& decoder)
{
    status result = status::reading;
    for (auto& one : d_readers) {
        const status state =
            one.needed > 0 ? read(one, symbol, decoder) : status::reading;
        if (state == status::complete) {
            d_complete = one.info;
            reset();
            return state;
        }
        result = state == status::unsupported ? state : result;
    }
    (d_recent <<= 1)[0] = symbol.mark;
    d_samples[d_oldest] = symbol.sample;
    d_oldest = (d_oldest + 1) % d_samples.size();
    if ((d_recent ^ d_preamble).count() <= max_mismatches) {
        begin_frame();
    }
    return result;
}

deframer::status
deframer::read(reader& one, const decision& symbol, frame::decoder& decoder)
{
    one.soft.push_back(
        std::lrint(soft_steps * std::clamp(symbol.soft, -soft_limit, soft_limit)));
    // A symbol that a burst has drowned would say more of the burst than of the link.
    const float weight = symbol.gap * std::min(std::abs(symbol.soft) * 10, 1.0f);
    one.info.gaps += weight;
    one.info.gap_power += weight * symbol.power;
    if (--one.needed > 0) {
        return status::reading;
    }
    status state = status::reading;
    decoder.reset(d_code);
    for (const int8_t value : one.soft) {
        state = decoder.push(value / soft_steps);
    }
    one.needed = state == status::reading ? decoder.lacking() : 0;
    return state;
}

void deframer::begin_frame()
{
    auto& [a, b] = d_readers;
    reader& spare =
        a.needed == 0 || (b.needed > 0 && a.soft.size() < b.soft.size()) ? a : b;
    // The symbols before the first mark may lie on the grid of an earlier burst.
    const auto heard = d_recent & d_preamble;
    size_t gaps = 0;
    while (!heard[heard.size() - 1 - gaps]) {
        gaps++;
    }
    spare.soft.clear();
    spare.needed = frame::header_pulses;
    spare.info = { d_samples[(d_oldest + gaps) % d_samples.size()] -
                   std::llround(gaps * d_period) };
}

} // namespace gr::dcma::kernels::joint
