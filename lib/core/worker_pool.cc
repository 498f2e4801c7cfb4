// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/worker_pool.h"

#include "core/checks.h"

#include <chrono>

namespace gr::dcma::kernels {

namespace {

// About ten times what it costs to sleep and be woken.
constexpr std::chrono::microseconds patience(300);

} // namespace

worker_pool::worker_pool(size_t threads)
    : d_queues(check_range("threads", threads, 1, max_threads))
{
    for (size_t thread = 1; thread < threads; thread++) {
        d_workers.emplace_back(&worker_pool::serve, this, thread);
    }
}

worker_pool::~worker_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_wake.notify_all();
    for (auto& worker : d_workers) {
        worker.join();
    }
}

void worker_pool::run(size_t count, const void* context, function call)
{
    d_context = context;
    d_call = call;
    d_unfinished = count;
    for (size_t thread = 0; thread < threads(); thread++) {
        d_queues[thread].untaken = (count + threads() - 1 - thread) / threads();
    }
    if (d_sleepers > 0) {
        const std::lock_guard lock(d_mutex);
        d_wake.notify_all();
    }
    take_turns(0);
    while (d_unfinished > 0) {
        std::this_thread::yield();
    }
}

void worker_pool::take_turns(size_t thread)
{
    size_t done = 0;
    for (size_t step = 0; step < threads(); step++) {
        const size_t owner = (thread + step) % threads();
        auto& untaken = d_queues[owner].untaken;
        for (int64_t left; untaken > 0 && (left = untaken--) > 0; done++) {
            d_call(d_context, (left - 1) * threads() + owner, thread);
        }
    }
    d_unfinished -= done;
}

void worker_pool::serve(size_t thread)
{
    using clock = std::chrono::steady_clock;
    const auto& untaken = d_queues[thread].untaken;
    for (;;) {
        for (auto until = clock::now() + patience; clock::now() < until;) {
            if (untaken > 0) {
                take_turns(thread);
                until = clock::now() + patience;
            }
            std::this_thread::yield();
        }
        std::unique_lock lock(d_mutex);
        d_sleepers++;
        d_wake.wait(lock, [&] { return d_closing || untaken > 0; });
        d_sleepers--;
        if (d_closing) {
            return;
        }
    }
}

} // namespace gr::dcma::kernels
