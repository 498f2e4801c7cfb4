// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace gr::dcma::virtual_usrp {

namespace {

constexpr size_t capacity = 64 * packet_size;

class memory_air : public air
{
public:
    bool write(const sc16* in, size_t count, instant deadline) override
    {
        std::unique_lock lock(d_mutex);
        const auto ready = [&] { return !d_listening || d_samples.size() < capacity; };
        if (!d_changed.wait_until(lock, deadline, ready)) {
            return false;
        }
        if (d_samples.size() >= capacity) { // nobody listens, so the oldest fade away
            d_samples.erase(d_samples.begin(), d_samples.begin() + count);
        }
        d_samples.insert(d_samples.end(), in, in + count);
        d_in_burst = true;
        d_changed.notify_all();
        return true;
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
    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::deque<sc16> d_samples;
    bool d_in_burst = false;
    bool d_listening = false;
};

} // namespace

std::unique_ptr<air> make_memory_air() { return std::make_unique<memory_air>(); }

} // namespace gr::dcma::virtual_usrp
