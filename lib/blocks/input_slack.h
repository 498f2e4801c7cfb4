// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::dcma {

/*!
 * \brief Has the scheduler give a block's inputs long buffers.
 *
 * A receiver works in fits: a search or an acquisition takes as long as many default
 * buffers last, and would stall the source. The scheduler sizes a buffer for twice its
 * reader's decimation. So the block claims a large one while it is stopped, and its true
 * one while it runs, when that would make it wait for input.
 */
class input_slack
{
public:
    explicit input_slack(gr::block& block, double relative_rate = 1)
        : d_block(block), d_relative_rate(relative_rate)
    {
        stop();
    }

    void start() { d_block.set_relative_rate(d_relative_rate); }
    void stop() { d_block.set_relative_rate(std::min(2.0 / samples, d_relative_rate)); }

private:
    // 3 ms of the default link, which is many times what an acquisition takes.
    static constexpr int samples = 65536;

    gr::block& d_block;
    const double d_relative_rate;
};

} // namespace gr::dcma
