// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/payload_queue.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::dcma {

/*!
 * \brief The payloads whose frames the next blocks have not read to the end.
 *
 * A flowgraph that restarts, as in unlock(), empties its buffers, and these go with them.
 */
class unread_bursts
{
public:
    explicit unread_bursts(const gr::block& block) : d_block(block) {}

    //! \param end the index of the output sample that follows the frame
    void add(bytes payload, uint64_t end)
    {
        forget_read();
        d_bursts.push_back({ std::move(payload), end });
    }

    //! Call it while no block runs, and before the buffers are emptied.
    void return_to(payload_queue& queue)
    {
        forget_read();
        for (; !d_bursts.empty(); d_bursts.pop_back()) {
            queue.put_back(std::move(d_bursts.back().payload));
        }
    }

private:
    struct burst {
        bytes payload;
        uint64_t end;
    };

    void forget_read()
    {
        while (!d_bursts.empty() && d_bursts.front().end <= samples_read()) {
            d_bursts.pop_front();
        }
    }

    //! By the slowest reader.
    uint64_t samples_read() const
    {
        const auto buffer = d_block.detail()->output(0);
        const gr::thread::scoped_lock lock(*buffer->mutex());
        uint64_t read = buffer->nitems_written();
        for (size_t i = 0; i < buffer->nreaders(); i++) {
            read = std::min(read, buffer->reader(i)->nitems_read());
        }
        return read;
    }

    const gr::block& d_block;
    std::deque<burst> d_bursts;
};

} // namespace gr::dcma
