// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

// The scheduler never tells a block that its input has ended: it just stops calling. A
// block with a tail to flush forecasts no input once upstream_done(), so that it is
// called again, and flushes when input_ends_after() what it has taken.

namespace gr::dcma {

//! Whether nothing more will be written to an input. Items may still wait there.
inline bool upstream_done(const gr::block& block, size_t port)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

//! Whether the next count unconsumed items are the last of an input.
inline bool input_ends_after(const gr::block& block, size_t port, int count)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == count;
}

} // namespace gr::dcma
