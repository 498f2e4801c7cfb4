// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame_decoder.h"

#include <gnuradio/fec/cc_decoder.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::dcma::kernels::frame {

namespace {

constexpr size_t max_field_bytes = max_payload + crc_bytes;
constexpr uint8_t undecided = 128;

uint32_t big_endian(const uint8_t* bytes, size_t count)
{
    return std::accumulate(bytes, bytes + count, 0u, [](uint32_t sum, uint8_t byte) {
        return sum << 8 | byte;
    });
}

} // namespace

decoder::decoder(int code)
    : d_code(check_code(code)),
      d_viterbi(fec::code::cc_decoder::make(8 * max_field_bytes,
                                            constraint_length,
                                            2,
                                            { polynomials[0], polynomials[1] },
                                            0,
                                            0,
                                            CC_TERMINATED)),
      d_symbols(field_pulses(max_field_bytes, true)),
      d_bits(8 * max_field_bytes)
{
    d_bytes.reserve(max_field_bytes);
    reset();
}

void decoder::reset()
{
    d_field_start = preamble_pulses;
    d_field_pulses = header_pulses;
    d_count = 0;
}

void decoder::reset(int code)
{
    d_code = check_code(code);
    reset();
}

uint8_t decoder::quantise(float soft)
{
    constexpr float unit = 48, limit = 2;
    return std::isnan(soft) ? undecided
                            : undecided + unit * std::clamp(soft, -limit, limit);
}

decoder::status decoder::end_field()
{
    const status result = d_field_start == preamble_pulses ? read_header() : read_body();
    if (result != status::reading) {
        reset();
    }
    return result;
}

decoder::status decoder::read_header()
{
    uint8_t header[header_bytes];
    decode(header, header_bytes, true);
    if (big_endian(header + 4, 2) != header_check(d_code, header)) {
        return status::bad_header;
    }
    d_fec = header[1] & fec_flag;
    d_length = big_endian(header + 2, 2);
    if (header[0] != version || (header[1] & ~fec_flag) || d_length > max_payload) {
        return status::unsupported;
    }
    d_field_start += header_pulses;
    d_field_pulses = field_pulses(d_length + crc_bytes, d_fec);
    d_count = 0;
    return status::reading;
}

decoder::status decoder::read_body()
{
    d_bytes.resize(d_length + crc_bytes);
    decode(d_bytes.data(), d_bytes.size(), d_fec);
    const uint32_t crc = big_endian(&d_bytes[d_length], crc_bytes);
    d_bytes.resize(d_length);
    return crc == crc32(d_bytes.data(), d_length) ? status::complete
                                                  : status::bad_payload;
}

void decoder::decode(uint8_t* bytes, size_t count, bool fec)
{
    if (fec) {
        d_viterbi->set_frame_size(8 * count);
        d_viterbi->generic_work(d_symbols.data(), d_bits.data());
    } else {
        std::transform(&d_symbols[0],
                       &d_symbols[8 * count],
                       d_bits.begin(),
                       [](auto symbol) { return symbol >= undecided; });
    }
    for (size_t bit = 0; bit < 8 * count; bit += 8) {
        *bytes++ = std::accumulate(&d_bits[bit], &d_bits[bit] + 8, 0, [](int sum, int b) {
            return sum << 1 | b;
        });
    }
}

} // namespace gr::dcma::kernels::frame
