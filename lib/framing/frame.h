// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

//! The packet format, which docs/frame.md specifies. A pulse is a 1, and a gap a 0.
namespace gr::dcma::kernels::frame {

constexpr unsigned version = 1;
constexpr size_t max_payload = 2304; // as in IEEE 802.11, so an Ethernet frame fits

constexpr size_t header_bytes = 6;
constexpr size_t crc_bytes = 4;
constexpr uint8_t fec_flag = 1;

// The convolutional code, with its polynomials as gr-fec writes them.
constexpr int constraint_length = 7;
constexpr int polynomials[] = { 109, 79 };

//! The bit periods that some bytes take.
constexpr size_t field_pulses(size_t bytes, bool fec)
{
    return fec ? 2 * (8 * bytes + constraint_length - 1) : 8 * bytes;
}

constexpr size_t preamble_pulses = 256;
constexpr size_t header_pulses = field_pulses(header_bytes, true);

//! The bit periods in a whole frame.
constexpr size_t pulses(size_t payload_bytes, bool fec)
{
    return preamble_pulses + header_pulses + field_pulses(payload_bytes + crc_bytes, fec);
}

constexpr size_t max_pulses = pulses(max_payload, true);

//! Returns code, or throws unless a header can hold it.
int check_code(int code);

//! One of a code's pseudo-random bits: its preamble, then its whitening.
bool whitened(int code, size_t index);

//! The first count of them.
std::vector<uint8_t> sequence(int code, size_t count);

inline std::vector<uint8_t> preamble(int code) { return sequence(code, preamble_pulses); }

uint32_t crc32(const uint8_t* bytes, size_t count);

//! The last two bytes of a header, from its first four.
uint16_t header_check(int code, const uint8_t* header);

//! Turns payloads into pulse patterns.
class encoder
{
public:
    encoder(int code, bool fec);

    //! Replaces pattern with the frame, one bit period a byte. Throws past max_payload.
    void
    encode(const uint8_t* payload, size_t length, std::vector<uint8_t>& pattern) const;

private:
    int d_code;
    bool d_fec;
    std::vector<uint8_t> d_sequence;
};

} // namespace gr::dcma::kernels::frame
