// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

namespace gr::dcma {

using bytes = std::vector<uint8_t>;

/*!
 * \brief Payloads on their way from any thread to a block's own.
 *
 * A block is stopped alike by top_block::lock() and by top_block::stop(), and is not told
 * which. So a sender waits for room until the block has been at rest for longest_lock.
 */
class payload_queue
{
public:
    using seconds = std::chrono::duration<double>;

    explicit payload_queue(size_t capacity) : d_capacity(capacity) {}

    //! Returns false if the queue is closed, or if no room came.
    bool push(const bytes& payload, seconds patience = {})
    {
        const moment deadline = clock::now() + patience;
        std::unique_lock lock(d_mutex);
        while (!d_closed && d_payloads.size() >= d_capacity) {
            const auto until = std::min(deadline, d_abandoned.value_or(deadline));
            if (clock::now() >= until) {
                return false;
            }
            d_changed.wait_until(lock, until);
        }
        if (!d_closed) {
            d_payloads.push_back(payload);
        }
        return !d_closed;
    }

    //! Makes a payload the next, even if the queue is full or closed.
    void put_back(bytes payload)
    {
        const std::lock_guard lock(d_mutex);
        d_payloads.push_front(std::move(payload));
    }

    std::optional<bytes> pop()
    {
        const std::lock_guard lock(d_mutex);
        if (d_payloads.empty()) {
            return {};
        }
        bytes payload = std::move(d_payloads.front());
        d_payloads.pop_front();
        d_changed.notify_all();
        return payload;
    }

    void close()
    {
        const std::lock_guard lock(d_mutex);
        d_closed = true;
        d_changed.notify_all();
    }

    //! For the block's start().
    void resume() { abandon_at({}); }

    //! For the block's stop(). A block whose stream has ended is not merely locked.
    void pause(bool ended)
    {
        abandon_at(clock::now() + (ended ? seconds() : longest_lock));
    }

    bool empty() const
    {
        const std::lock_guard lock(d_mutex);
        return d_payloads.empty();
    }

    bool closed() const
    {
        const std::lock_guard lock(d_mutex);
        return d_closed;
    }

private:
    using clock = std::chrono::steady_clock;
    using moment = std::chrono::time_point<clock, seconds>;

    //! Time to open a radio, which is the slowest thing that is done under a lock.
    static constexpr seconds longest_lock{ 5 };

    void abandon_at(std::optional<moment> time)
    {
        const std::lock_guard lock(d_mutex);
        d_abandoned = time;
        d_changed.notify_all();
    }

    const size_t d_capacity;
    mutable std::mutex d_mutex; // guards the rest
    std::condition_variable d_changed;
    std::deque<bytes> d_payloads;
    std::optional<moment> d_abandoned;
    bool d_closed = false;
};

} // namespace gr::dcma
