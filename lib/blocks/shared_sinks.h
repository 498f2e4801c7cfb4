// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <algorithm>
#include <map>
#include <mutex>

namespace gr::dcma {

/*!
 * \brief Keeps a message sink running until the last receiver that feeds it has ended.
 *
 * A block that ends tells its subscribers, and a sink ends at the first such word. It
 * would miss the packets that other receivers still have in their buffers. So each
 * receiver but the last unsubscribes before it ends. The flowgraph subscribes it again
 * when it restarts.
 */
class shared_sinks
{
public:
    shared_sinks(gr::block& block, pmt::pmt_t port)
        : d_block(block), d_port(std::move(port))
    {
    }
    shared_sinks(const shared_sinks&) = delete;
    ~shared_sinks() { stop(); }

    void start()
    {
        const std::lock_guard lock(s_mutex);
        s_running[this] = subscribers();
    }

    //! Call it after the last message of a stream.
    void leave()
    {
        const std::lock_guard lock(s_mutex);
        s_running.erase(this);
        for (const auto& subscriber : subscribers()) {
            if (still_fed(subscriber)) {
                d_block.message_port_unsub(d_port, subscriber);
            }
        }
    }

    void stop()
    {
        const std::lock_guard lock(s_mutex);
        s_running.erase(this);
    }

private:
    using endpoints =
        std::vector<pmt::pmt_t>; // each a pair of a block's alias and a port

    endpoints subscribers() const
    {
        endpoints found;
        for (auto rest = d_block.message_subscribers(d_port); pmt::is_pair(rest);
             rest = pmt::cdr(rest)) {
            found.push_back(pmt::car(rest));
        }
        return found;
    }

    static bool still_fed(const pmt::pmt_t& subscriber)
    {
        const auto same_block = [&](const pmt::pmt_t& other) {
            return pmt::eqv(pmt::car(other), pmt::car(subscriber));
        };
        return std::any_of(s_running.begin(), s_running.end(), [&](const auto& feeder) {
            return std::any_of(feeder.second.begin(), feeder.second.end(), same_block);
        });
    }

    gr::block& d_block;
    const pmt::pmt_t d_port;

    // A sink does not know who feeds it, so the feeders keep the list.
    static inline std::mutex s_mutex;
    static inline std::map<const shared_sinks*, endpoints> s_running;
};

} // namespace gr::dcma
