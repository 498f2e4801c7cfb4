// SPDX-License-Identifier: GPL-3.0-or-later
#include "framing/frame.h"

#include "core/split_mix.h"

#include "core/checks.h"

#include <gnuradio/digital/crc.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <functional>

namespace gr::dcma::kernels::frame {

namespace {

//! Appends one field to a pattern, most significant bit first.
class field_writer
{
public:
    field_writer(std::vector<uint8_t>& pattern, bool fec) : d_pattern(pattern), d_fec(fec)
    {
    }

    void write(uint32_t value, int bits)
    {
        while (bits-- > 0) {
            d_register = (d_register << 1) | ((value >> bits) & 1);
            if (!d_fec) {
                d_pattern.push_back(d_register & 1);
                continue;
            }
            for (const int polynomial : polynomials) {
                d_pattern.push_back(std::bitset<8>(d_register & polynomial).count() & 1);
            }
        }
    }

    void write(const uint8_t* bytes, size_t count)
    {
        std::for_each(bytes, bytes + count, [this](uint8_t byte) { write(byte, 8); });
    }

    //! Brings the code back to state 0.
    void terminate() { write(0u, d_fec ? constraint_length - 1 : 0); }

private:
    std::vector<uint8_t>& d_pattern;
    const bool d_fec;
    unsigned d_register = 0;
};

} // namespace

int check_code(int code) { return check_range("code", code, INT16_MIN, INT16_MAX); }

bool whitened(int code, size_t index)
{
    return (split_mix(code, index / 64) >> (63 - index % 64)) & 1;
}

std::vector<uint8_t> sequence(int code, size_t count)
{
    check_code(code);
    std::vector<uint8_t> bits(count);
    for (size_t i = 0; i < count; i++) {
        bits[i] = whitened(code, i);
    }
    return bits;
}

uint32_t crc32(const uint8_t* bytes, size_t count)
{
    // compute() is not marked const, but only reads its table.
    static digital::crc crc(32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true);
    return crc.compute(bytes, count);
}

uint16_t header_check(int code, const uint8_t* header)
{
    std::array<uint8_t, 6> covered{ uint8_t(uint16_t(code) >> 8), uint8_t(code) };
    std::copy_n(header, 4, &covered[2]);
    return crc32(covered.data(), covered.size());
}

encoder::encoder(int code, bool fec)
    : d_code(code), d_fec(fec), d_sequence(sequence(code, max_pulses))
{
}

void encoder::encode(const uint8_t* payload,
                     size_t length,
                     std::vector<uint8_t>& pattern) const
{
    check_range("payload length", length, 0, max_payload);
    pattern.assign(preamble_pulses, 0);

    const uint8_t flags = d_fec ? fec_flag : 0;
    const uint8_t fields[] = { version, flags, uint8_t(length >> 8), uint8_t(length) };
    field_writer header(pattern, true);
    header.write(fields, sizeof(fields));
    header.write(header_check(d_code, fields), 16);
    header.terminate();

    field_writer body(pattern, d_fec);
    body.write(payload, length);
    body.write(crc32(payload, length), 32);
    body.terminate();

    std::transform(pattern.begin(),
                   pattern.end(),
                   d_sequence.begin(),
                   pattern.begin(),
                   std::bit_xor());
}

} // namespace gr::dcma::kernels::frame
