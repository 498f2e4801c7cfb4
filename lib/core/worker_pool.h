// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace gr::dcma::kernels {

/*!
 * \brief Shares the turns of a loop among threads, of which the caller's is one.
 *
 * The loops may be as short as some microseconds, so an idle worker spins for a moment
 * before it sleeps. The caller never waits for a worker that has not taken a turn. Only
 * construction allocates.
 *
 * Turn n is first offered to thread n % threads(), so that what it works on tends to stay
 * in one core's cache. A thread that has run out takes the others' turns.
 */
class worker_pool
{
public:
    static constexpr size_t max_threads = 64;

    explicit worker_pool(size_t threads);
    ~worker_pool();

    size_t threads() const { return d_queues.size(); }

    //! Calls body(turn, thread), which must not throw, for each turn below count.
    template <typename Body>
    void for_each(size_t count, const Body& body)
    {
        run(count, &body, [](const void* context, size_t turn, size_t thread) {
            (*static_cast<const Body*>(context))(turn, thread);
        });
    }

private:
    using function = void (*)(const void* context, size_t turn, size_t thread);

    void run(size_t count, const void* context, function call);
    void take_turns(size_t thread);
    void serve(size_t thread);

    struct alignas(64) queue {
        std::atomic<int64_t> untaken = 0;
    };

    // Whoever lowers untaken from above 0 may read the loop until it lowers d_unfinished.
    std::vector<queue> d_queues; // one for each thread
    alignas(64) const void* d_context = nullptr;
    function d_call = nullptr;
    std::atomic<size_t> d_unfinished = 0;

    alignas(64) std::mutex d_mutex; // guards d_closing, and the sleep
    std::condition_variable d_wake;
    std::atomic<size_t> d_sleepers = 0;
    bool d_closing = false;
    std::vector<std::thread> d_workers;
};

} // namespace gr::dcma::kernels
