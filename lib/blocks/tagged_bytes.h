// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/payload_queue.h"
#include "framing/frame.h"

#include <gnuradio/tags.h>

#include <utility>

namespace gr::dcma {

/*!
 * \brief Cuts a tagged stream of bytes into payloads.
 *
 * It gathers them itself, so that a packet need not fit the scheduler's buffer. As in any
 * tagged stream, a length tag inside a packet means nothing.
 */
class tagged_bytes
{
public:
    //! A payload, or bytes that cannot be one and the reason.
    struct piece {
        bytes data;
        const char* fault = nullptr;
    };

    /*!
     * Takes bytes up to the end of a piece, and returns how many.
     * \param offset of the first of them in the stream
     * \param tags the length tags on them, in order
     */
    size_t
    read(const uint8_t* in, size_t count, uint64_t offset, const std::vector<tag_t>& tags)
    {
        if (d_missing == 0) {
            begin(count, offset, tags);
        }
        const size_t taken = std::min<uint64_t>(count, d_missing);
        d_piece.data.insert(d_piece.data.end(), in, in + taken);
        d_missing -= taken;
        return taken;
    }

    //! Ends the packet where it is.
    void cut() { d_missing = 0; }

    //! Ends the packet, whose other bytes are lost, as unfit.
    void spoil()
    {
        cut();
        d_piece.fault = "a restart of the flowgraph cut its packet short";
    }

    //! Call it before each read(). What is unfit is not kept until it is whole.
    std::optional<piece> take()
    {
        if (d_piece.data.empty() || (d_missing > 0 && !d_piece.fault)) {
            return {};
        }
        return piece{ std::exchange(d_piece.data, {}), d_piece.fault };
    }

private:
    static uint64_t length_of(const tag_t& tag)
    {
        if (pmt::is_uint64(tag.value)) {
            return pmt::to_uint64(tag.value);
        }
        return pmt::is_integer(tag.value) ? std::max(pmt::to_long(tag.value), 0L) : 0;
    }

    void begin(size_t count, uint64_t offset, const std::vector<tag_t>& tags)
    {
        const auto tag = std::find_if(tags.begin(), tags.end(), length_of);
        if (tag == tags.end() || tag->offset > offset) {
            d_missing = tag == tags.end() ? count : tag->offset - offset;
            d_piece.fault = "its bytes have no length tag; put a Stream to Tagged Stream "
                            "block in front, with the same key";
            return;
        }
        d_missing = length_of(*tag);
        d_piece.fault = d_missing > kernels::frame::max_payload
                            ? "its packet is over 2304 bytes; shorten the packets"
                            : nullptr;
    }

    piece d_piece;
    uint64_t d_missing = 0;
};

} // namespace gr::dcma
