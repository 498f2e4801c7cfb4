// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "framing/burst_train.h"

#include <gnuradio/dcma/packet_transmitter.h>
#include <gnuradio/io_signature.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <queue>

namespace gr::dcma {

namespace {

using kernels::frame::max_payload;

class packet_transmitter_impl : public packet_transmitter
{
public:
    packet_transmitter_impl(kernels::burst_train bursts, size_t queue_size)
        : gr::block("packet_transmitter",
                    io_signature::make(0, 0, 0),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_bursts(std::move(bursts)),
          d_capacity(kernels::check_range("queue size", queue_size, 1, 1e6))
    {
        message_port_register_in(d_pdus_port);
        message_port_register_out(d_refused_port);
        set_msg_handler(d_pdus_port, [this](const pmt::pmt_t& pdu) { accept(pdu); });
    }

    bool send(const std::vector<uint8_t>& payload, std::optional<double> timeout) override
    {
        constexpr double for_ever = 1e9;
        kernels::check_range("payload length", payload.size(), 0, max_payload);
        const std::chrono::duration<double> patience(kernels::check_range(
            "timeout", std::min(timeout.value_or(for_ever), for_ever), 0, for_ever));

        std::unique_lock lock(d_mutex);
        d_room.wait_for(lock, patience, [&] { return !full() || d_stopped || d_closed; });
        if (full() || d_closed) {
            return false;
        }
        d_queue.push(pmt::init_u8vector(payload.size(), payload.data()));
        lock.unlock();
        wake();
        return true;
    }

    void finish() override
    {
        set(d_closed, true);
        wake();
    }

    uint64_t refused() const override { return d_refused; }

    bool start() override
    {
        set(d_stopped, false);
        return true;
    }

    bool stop() override
    {
        set(d_stopped, true);
        return true;
    }

    // Once the block upstream is done, the scheduler ends this one when it returns 0.
    int general_work(int space,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        if (d_bursts.idle()) {
            // A PDU may have arrived between the scheduler's look at it and at "done".
            while (const auto pdu = delete_head_nowait(d_pdus_port)) {
                accept(pdu);
            }
            const std::lock_guard lock(d_mutex);
            if (d_queue.empty()) {
                return d_closed ? WORK_DONE : 0;
            }
            begin_burst();
        }
        const int count = d_bursts.generate(static_cast<gr_complex*>(outputs[0]), space);
        if (d_bursts.idle()) {
            add_item_tag(0, nitems_written(0) + count - 1, d_end_key, pmt::PMT_T);
        }
        return count;
    }

private:
    bool full() const { return d_queue.size() >= d_capacity; }

    void set(bool& flag, bool value)
    {
        const std::lock_guard lock(d_mutex);
        flag = value;
        d_room.notify_all();
    }

    //! An idle source sleeps until it gets a message.
    void wake()
    {
        if (empty_p(d_pdus_port)) {
            _post(d_pdus_port, d_wake_up);
        }
    }

    void begin_burst()
    {
        size_t length = 0;
        const uint8_t* payload = pmt::u8vector_elements(d_queue.front(), length);
        d_bursts.load(payload, length);
        d_queue.pop();
        d_room.notify_one();
        add_item_tag(0, nitems_written(0), d_start_key, pmt::PMT_T);
    }

    void accept(const pmt::pmt_t& message)
    {
        if (const char* fault = message == d_wake_up ? nullptr : enqueue(message)) {
            d_logger->warn("refused message {:d}: {:s}", ++d_refused, fault);
            message_port_pub(d_refused_port, message);
        }
    }

    //! Returns null, or why the message cannot be sent.
    const char* enqueue(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            return "it is not a PDU of bytes, (dict . u8vector)";
        }
        if (pmt::length(pmt::cdr(message)) > max_payload) {
            return "its payload is over 2304 bytes; split it";
        }
        const std::lock_guard lock(d_mutex);
        if (full()) {
            return "the queue is full; slow the sender, raise queue_size or use send()";
        }
        if (d_closed) {
            return "it came after finish()";
        }
        d_queue.push(pmt::cdr(message));
        return nullptr;
    }

    const pmt::pmt_t d_pdus_port = pmt::intern("pdus");
    const pmt::pmt_t d_refused_port = pmt::intern("refused");
    const pmt::pmt_t d_start_key = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_key = pmt::intern("tx_eob");
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL); // by its address
    kernels::burst_train d_bursts;
    const size_t d_capacity;
    std::atomic<uint64_t> d_refused = 0;

    std::mutex d_mutex; // guards the rest
    std::condition_variable d_room;
    std::queue<pmt::pmt_t> d_queue;
    bool d_closed = false;
    bool d_stopped = false;
};

} // namespace

packet_transmitter::sptr packet_transmitter::make(const std::vector<gr_complex>& pulse,
                                                  double samples_per_bit,
                                                  double oversampling,
                                                  int code,
                                                  bool fec,
                                                  size_t queue_size)
{
    return gnuradio::make_block_sptr<packet_transmitter_impl>(
        kernels::burst_train(pulse, samples_per_bit, oversampling, code, fec),
        queue_size);
}

} // namespace gr::dcma
