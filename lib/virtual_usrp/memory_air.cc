// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace gr::dcma::virtual_usrp {

namespace {

constexpr size_t stretched_capacity = 64 * packet_size;
constexpr size_t realtime_capacity = 4096 * packet_size; // more than the radio's buffers

class memory_air : public air
{
public:
    explicit memory_air(bool realtime) : d_realtime(realtime) {}

    bool await_room(instant deadline) override
    {
        std::unique_lock lock(d_mutex);
        return d_changed.wait_until(
            lock, deadline, [&] { return d_realtime || !d_listening || !full(); });
    }

    void write(const sc16* in, size_t count) override
    {
        const std::lock_guard lock(d_mutex);
        if (full()) { // nobody takes them, so the oldest fade away
            d_samples.erase(d_samples.begin(), d_samples.begin() + count);
        }
        d_samples.insert(d_samples.end(), in, in + count);
        d_in_burst = true;
        d_changed.notify_all();
    }

    void end_burst() override
    {
        const std::lock_guard lock(d_mutex);
        d_in_burst = false;
    }

    void listen(bool listening) override
    {
        const std::lock_guard lock(d_mutex);
        if (d_listening && !listening) {
            d_samples.clear();
        }
        d_listening = listening;
        d_changed.notify_all();
    }

    size_t read(sc16* out, size_t count, instant deadline) override
    {
        std::unique_lock lock(d_mutex);
        d_changed.wait_until(lock, deadline, [&] { return !d_samples.empty(); });
        count = std::min(count, d_samples.size());
        std::copy(d_samples.begin(), d_samples.begin() + count, out);
        d_samples.erase(d_samples.begin(), d_samples.begin() + count);
        d_changed.notify_all();
        return count;
    }

    bool idle() override
    {
        const std::lock_guard lock(d_mutex);
        return !d_in_burst && d_samples.empty();
    }

private:
    bool full() const
    {
        return d_samples.size() >= (d_realtime ? realtime_capacity : stretched_capacity);
    }

    const bool d_realtime;
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<sc16> d_samples;
    bool d_in_burst = false;
    bool d_listening = false;
};

} // namespace

std::unique_ptr<air> make_memory_air(bool realtime)
{
    return std::make_unique<memory_air>(realtime);
}

} // namespace gr::dcma::virtual_usrp
