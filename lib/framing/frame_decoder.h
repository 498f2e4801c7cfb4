// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "framing/frame.h"

#include <memory>

namespace gr::fec {
class generic_decoder;
}

namespace gr::dcma::kernels::frame {

//! Reads what follows a preamble, one bit period at a time. Only construction allocates.
class decoder
{
public:
    enum class status {
        reading,     //!< the frame goes on
        complete,    //!< payload() holds it
        bad_header,  //!< noise, damage, or another code's frame
        unsupported, //!< a sound header with a version, flag or length that is unknown
                     //!< here
        bad_payload, //!< the CRC failed
    };

    explicit decoder(int code);

    // A copy would share the Viterbi decoder's state, which gr-fec cannot duplicate.
    decoder(decoder&&) = default;
    decoder& operator=(decoder&&) = default;

    //! The next value is the first after a preamble.
    void reset();

    //! The same, for another code from now on.
    void reset(int code);

    //! The values that the header, or else the body, still lacks.
    size_t lacking() const { return d_field_pulses - d_count; }

    /*!
     * Takes a bit period's soft value: about 1 for a pulse, -1 for a gap, 0 or NaN for
     * no idea. With any status but reading the frame is over, and the decoder is reset.
     */
    status push(float soft)
    {
        d_symbols[d_count] =
            quantise(whitened(d_code, d_field_start + d_count) ? -soft : soft);
        return ++d_count < d_field_pulses ? status::reading : end_field();
    }

    //! Of the last complete frame, until the next frame ends.
    const std::vector<uint8_t>& payload() const { return d_bytes; }

private:
    static uint8_t quantise(float soft);
    status end_field();
    status read_header();
    status read_body();
    void decode(uint8_t* bytes, size_t count, bool fec);

    int d_code;
    std::shared_ptr<fec::generic_decoder> d_viterbi;
    std::vector<uint8_t> d_symbols;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_bytes;

    size_t d_field_start;
    size_t d_field_pulses;
    size_t d_count;
    size_t d_length = 0;
    bool d_fec = false;
};

} // namespace gr::dcma::kernels::frame
