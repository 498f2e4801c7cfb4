// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/end_of_stream.h"

namespace gr::dcma {

/*!
 * \brief The inputs, all in step, of a block that has no stream output, and a tail to
 * flush.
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
    int required(size_t port = 0) const
    {
        return upstream_done(d_block, port) ? 1 : held() + 1;
    }

    //! How many of the available items have been processed before.
    int held() const { return d_processed - d_block.nitems_read(0); }

    //! Call it once the items that every input has available are processed. Returns
    //! whether they were any input's last.
    bool consume(int available)
    {
        d_processed = d_block.nitems_read(0) + available;
        bool last = false;
        for (int port = 0; port < d_block.detail()->ninputs(); port++) {
            last |= input_ends_after(d_block, port, available);
        }
        d_block.consume_each(last ? available : available - 1);
        return last;
    }

private:
    gr::block& d_block;
    uint64_t d_processed = 0;
};

} // namespace gr::dcma
