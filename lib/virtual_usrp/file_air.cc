// SPDX-License-Identifier: GPL-3.0-or-later
#include "air.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <system_error>
#include <thread>

namespace gr::dcma::virtual_usrp {

namespace {

// Radios signal to each other by locking bytes of the file. The locks die with their
// process, so a transmitter that is killed leaves nobody waiting.
constexpr off_t presence_byte = 0; // shared by every radio that has the file open
constexpr off_t burst_byte = 1;    // held by the radio that is sending

constexpr seconds poll_interval{ 2e-3 };

template <typename Condition>
bool poll_until(instant deadline, Condition condition)
{
    while (!condition()) {
        if (now() >= deadline) {
            return false;
        }
        std::this_thread::sleep_until(std::min(deadline, now() + poll_interval));
    }
    return true;
}

class file_air : public air
{
public:
    file_air(const std::string& path, bool loop)
        : d_path(path),
          d_loop(loop),
          d_file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666))
    {
        if (d_file < 0) {
            fail();
        }
        lock(F_OFD_SETLKW, F_RDLCK, presence_byte);
    }

    ~file_air() override { close(d_file); }

    bool await_room(instant deadline) override
    {
        return d_in_burst || begin_burst(deadline);
    }

    void write(const sc16* in, size_t count) override
    {
        const auto* bytes = reinterpret_cast<const char*>(in);
        for (size_t left = count * sizeof(sc16); left > 0;) {
            const ssize_t written = pwrite(d_file, bytes, left, d_write_offset);
            if (written < 0) {
                fail();
            }
            bytes += written;
            left -= written;
            d_write_offset += written;
        }
    }

    void end_burst() override
    {
        lock(F_OFD_SETLK, F_UNLCK, burst_byte);
        d_in_burst = false;
    }

    void listen(bool) override {}

    size_t read(sc16* out, size_t count, instant deadline) override
    {
        d_used = true;
        if (d_loop && d_read_offset >= length()) {
            d_read_offset = 0;
        }
        if (!poll_until(deadline, [&] { return length() > d_read_offset; })) {
            return 0;
        }
        const ssize_t bytes = pread(d_file, out, count * sizeof(sc16), d_read_offset);
        count = std::max<ssize_t>(bytes, 0) / sizeof(sc16);
        d_read_offset += count * sizeof(sc16);
        return count;
    }

    bool idle() override
    {
        return !d_in_burst && !held_by_another(burst_byte) && length() <= d_read_offset;
    }

private:
    bool begin_burst(instant deadline)
    {
        if (!poll_until(deadline,
                        [&] { return lock(F_OFD_SETLK, F_WRLCK, burst_byte); })) {
            return false;
        }
        d_in_burst = true;
        // What an earlier run left would otherwise be heard ahead of this one.
        const bool stale = !d_used.exchange(true) && !held_by_another(presence_byte);
        if (stale && length() > 0 && ftruncate(d_file, 0) != 0) {
            fail();
        }
        d_write_offset = length();
        return true;
    }

    //! In bytes, of whole samples.
    off_t length() const
    {
        struct stat status = {};
        fstat(d_file, &status);
        return status.st_size - status.st_size % sizeof(sc16);
    }

    bool lock(int command, short type, off_t byte) const
    {
        struct flock request = { type, SEEK_SET, byte, 1, 0 };
        return fcntl(d_file, command, &request) == 0;
    }

    bool held_by_another(off_t byte) const
    {
        struct flock request = { F_WRLCK, SEEK_SET, byte, 1, 0 };
        return fcntl(d_file, F_OFD_GETLK, &request) == 0 && request.l_type != F_UNLCK;
    }

    [[noreturn]] void fail() const
    {
        throw std::system_error(errno, std::generic_category(), d_path);
    }

    const std::string d_path;
    const bool d_loop;
    const int d_file;
    std::atomic<bool> d_used = false;
    std::atomic<bool> d_in_burst = false;
    off_t d_write_offset = 0;
    off_t d_read_offset = 0;
};

} // namespace

std::unique_ptr<air> make_file_air(const std::string& path, bool loop)
{
    return std::make_unique<file_air>(path, loop);
}

} // namespace gr::dcma::virtual_usrp
