// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "timing.h"
#include "wire.h"

#include <memory>
#include <string>

namespace gr::dcma::virtual_usrp {

/*!
 * \brief Carries samples from a transmitter to a receiver.
 *
 * A burst lasts from a write() to the next end_burst(). Within one, each end waits for
 * the other, so that a slow host loses nothing. One thread may write while another reads.
 */
class air
{
public:
    virtual ~air() = default;

    //! Whether a write() may follow, by the deadline. Throws std::system_error.
    virtual bool await_room(instant deadline) = 0;

    //! Takes up to a packet. Throws std::system_error.
    virtual void write(const sc16* in, size_t count) = 0;
    virtual void end_burst() = 0;

    //! Says whether a receiver is streaming.
    virtual void listen(bool listening) = 0;

    //! Returns up to count samples as soon as there are any, or 0 at the deadline.
    virtual size_t read(sc16* out, size_t count, instant deadline) = 0;

    //! Whether no burst is under way, and every sample has been read.
    virtual bool idle() = 0;
};

//! A loopback within the process. In real time a transmitter never waits for it.
std::unique_ptr<air> make_memory_air(bool realtime);

//! A raw sc16 file that processes share, read once or in a loop. Throws
//! std::system_error.
std::unique_ptr<air> make_file_air(const std::string& path, bool loop);

} // namespace gr::dcma::virtual_usrp
