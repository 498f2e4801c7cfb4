// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/end_of_stream.h"

namespace gr::dcma {

/*!
 * \brief The one input of a block that has no stream output, and a tail to flush.
 *
 * Such a block is never called without input, so its last item, though already
 * processed, stays unconsumed until the stream ends.
 */
class sink_input
{
public:
    explicit sink_input(gr::block& block) : d_block(block) {}

    //! For start(): a restart may bring a new buffer, whose counters begin at 0.
    void start()
    {
        if (d_processed != d_block.nitems_read(0) + 1) {
            d_processed = d_block.nitems_read(0);
        }
    }

    //! For forecast().
    int required() const { return upstream_done(d_block, 0) ? 1 : held() + 1; }

    //! How many of the available items have been processed before.
    int held() const { return d_processed - d_block.nitems_read(0); }

    //! Call it once all available items are processed. Returns whether they were the
    //! last.
    bool consume(int available)
    {
        d_processed = d_block.nitems_read(0) + available;
        const bool last = input_ends_after(d_block, 0, available);
        d_block.consume(0, last ? available : available - 1);
        return last;
    }

private:
    gr::block& d_block;
    uint64_t d_processed = 0;
};

} // namespace gr::dcma
