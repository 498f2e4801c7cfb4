// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "blocks/payload_queue.h"
#include "blocks/silence_pacer.h"
#include "blocks/tagged_bytes.h"
#include "blocks/unread_bursts.h"
#include "core/checks.h"
#include "framing/burst_train.h"

#include <gnuradio/dcma/packet_transmitter.h>
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::dcma {

namespace {

using kernels::frame::max_payload;

//! The bytes of a u8vector or a symbol, whether bare or in a PDU.
std::optional<bytes> payload_of(const pmt::pmt_t& message)
{
    const pmt::pmt_t data = pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (pmt::is_u8vector(data)) {
        return pmt::u8vector_elements(data);
    }
    if (pmt::is_symbol(data)) {
        const std::string text = pmt::symbol_to_string(data);
        return bytes(text.begin(), text.end());
    }
    return {};
}

class packet_transmitter_impl : public packet_transmitter
{
public:
    packet_transmitter_impl(kernels::burst_train bursts,
                            size_t queue_size,
                            double silence_rate,
                            const std::string& length_tag)
        : gr::block("packet_transmitter",
                    length_tag.empty() ? io_signature::make(0, 0, 0)
                                       : io_signature::make(1, 1, sizeof(uint8_t)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_length_key(pmt::intern(length_tag)),
          d_bursts(std::move(bursts)),
          d_queue(kernels::check_range("queue size", queue_size, 1, 1e6))
    {
        if (kernels::check_range("silence rate", silence_rate, 0, 1e16) > 0) {
            d_pacer.emplace(silence_rate);
        }
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_in(d_pdus_port);
        message_port_register_out(d_refused_port);
        set_msg_handler(d_pdus_port, [this](const pmt::pmt_t& pdu) { accept(pdu); });
    }

    bool send(const bytes& payload, std::optional<double> timeout) override
    {
        constexpr double for_ever = 1e9;
        kernels::check_range("payload length", payload.size(), 0, max_payload);
        const payload_queue::seconds patience(kernels::check_range(
            "timeout", std::min(timeout.value_or(for_ever), for_ever), 0, for_ever));
        if (!d_queue.push(payload, patience)) {
            return false;
        }
        wake();
        return true;
    }

    void finish() override
    {
        d_queue.close();
        wake();
    }

    uint64_t refused() const override { return d_refused; }

    void set_code(const std::vector<gr_complex>& pulse, int code) override
    {
        auto next = d_bursts.prepare(pulse, code);
        const gr::thread::scoped_lock lock(d_setlock);
        d_next_sender = std::move(next);
    }

    // The one call that comes after the old threads end and before their buffers do.
    bool check_topology(int, int) override
    {
        d_unread.return_to(d_queue);
        d_bursts.cut();
        d_stream.spoil();
        return true;
    }

    bool start() override
    {
        d_queue.resume();
        if (d_pacer) {
            d_pacer->start();
        }
        return true;
    }

    bool stop() override
    {
        d_queue.pause(!detail() || detail()->done());
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = !d_pacer && d_bursts.idle() && d_queue.empty() &&
                      !d_queue.closed() && !upstream_done(*this, 0);
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_bursts.idle()) {
            // The end is read first, so that no payload can slip in behind the search.
            const bool ended = d_queue.closed() || finished() ||
                               (!inputs.empty() && input_ends_after(*this, 0, 0));
            auto payload = next_queued();
            if (!payload && !inputs.empty()) {
                const auto* in = static_cast<const uint8_t*>(inputs[0]);
                payload = next_streamed(in, available[0], ended);
            }
            if (payload) {
                begin_burst(std::move(*payload));
            } else if (ended || downstream_done()) {
                return WORK_DONE;
            } else if (d_pacer) {
                d_bursts.rest(d_pacer->portion(space));
            } else {
                return 0;
            }
        }
        auto* out = static_cast<gr_complex*>(outputs[0]);
        return d_bursts.resting() ? write_silence(out, space) : write_burst(out, space);
    }

private:
    //! An idle block sleeps until it gets a message.
    void wake()
    {
        if (empty_p(d_pdus_port)) {
            _post(d_pdus_port, d_wake_up);
        }
    }

    //! The scheduler looks for that only when the buffer is full.
    bool downstream_done() const
    {
        const auto buffer = detail()->output(0);
        const gr::thread::scoped_lock lock(*buffer->mutex());
        return buffer->done();
    }

    std::optional<bytes> next_queued()
    {
        // A PDU may have arrived between the scheduler's look at it and at "done".
        while (const auto pdu = delete_head_nowait(d_pdus_port)) {
            accept(pdu);
        }
        return d_queue.pop();
    }

    std::optional<bytes> next_streamed(const uint8_t* in, int count, bool ended)
    {
        if (ended) {
            d_stream.cut();
        }
        auto piece = d_stream.take();
        if (!piece && !ended && count > 0) {
            count = std::min<int>(count, max_payload);
            get_tags_in_window(d_tags, 0, 0, count, d_length_key);
            consume(0, d_stream.read(in, count, nitems_read(0), d_tags));
            piece = d_stream.take();
        }
        if (!piece) {
            return {};
        }
        // A stream that is wired wrongly would repeat its warning as fast as it flows.
        const bool repeated = piece->fault == std::exchange(d_stream_fault, piece->fault);
        if (!piece->fault) {
            return std::move(piece->data);
        }
        const auto data = pmt::init_u8vector(piece->data.size(), piece->data);
        refuse(pmt::cons(pmt::make_dict(), data), repeated ? nullptr : piece->fault);
        return {};
    }

    void begin_burst(bytes payload)
    {
        if (const gr::thread::scoped_lock lock(d_setlock); d_next_sender) {
            d_bursts.set_sender(*std::exchange(d_next_sender, {}));
        }
        const size_t samples = d_bursts.load(payload.data(), payload.size());
        d_unread.add(std::move(payload), nitems_written(0) + samples);
        add_item_tag(0, nitems_written(0), d_start_key, pmt::PMT_T);
    }

    int write_burst(gr_complex* out, int space)
    {
        const int count = d_bursts.generate(out, space);
        if (d_bursts.idle()) {
            add_item_tag(0, nitems_written(0) + count - 1, d_end_key, pmt::PMT_T);
        }
        if (d_pacer) {
            d_pacer->count_burst(count);
        }
        return count;
    }

    int write_silence(gr_complex* out, int space)
    {
        const int count = d_bursts.generate(out, d_pacer->portion(space));
        d_pacer->await_silence(count);
        return count;
    }

    void accept(const pmt::pmt_t& message)
    {
        if (message == d_wake_up) {
            return;
        }
        const auto payload = payload_of(message);
        if (!payload) {
            refuse(message, "it is not a PDU of bytes, a u8vector or a symbol");
        } else if (payload->size() > max_payload) {
            refuse(message, "its payload is over 2304 bytes; split it");
        } else if (!d_queue.push(*payload)) {
            refuse(message,
                   d_queue.closed()
                       ? "it came after finish()"
                       : "the queue is full; raise queue_size, or use send() or "
                         "the byte input (length_tag), which can wait");
        }
    }

    //! \param reason null to leave the log alone
    void refuse(const pmt::pmt_t& message, const char* reason)
    {
        const uint64_t number = ++d_refused;
        if (reason) {
            d_logger->warn("refused message {:d}: {:s}", number, reason);
        }
        message_port_pub(d_refused_port, message);
    }

    const pmt::pmt_t d_pdus_port = pmt::intern("pdus");
    const pmt::pmt_t d_refused_port = pmt::intern("refused");
    const pmt::pmt_t d_start_key = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_key = pmt::intern("tx_eob");
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL); // by its address
    const pmt::pmt_t d_length_key;

    kernels::burst_train d_bursts;
    std::optional<kernels::burst_train::sender> d_next_sender; // under d_setlock
    payload_queue d_queue;
    unread_bursts d_unread{ *this };
    std::optional<silence_pacer> d_pacer;
    tagged_bytes d_stream;
    const char* d_stream_fault = nullptr;
    std::vector<tag_t> d_tags;
    std::atomic<uint64_t> d_refused = 0;
};

} // namespace

packet_transmitter::sptr packet_transmitter::make(const std::vector<gr_complex>& pulse,
                                                  double samples_per_bit,
                                                  double oversampling,
                                                  int code,
                                                  bool fec,
                                                  size_t queue_size,
                                                  double silence_rate,
                                                  const std::string& length_tag)
{
    return gnuradio::make_block_sptr<packet_transmitter_impl>(
        kernels::burst_train(pulse, samples_per_bit, oversampling, code, fec),
        queue_size,
        silence_rate,
        length_tag);
}

} // namespace gr::dcma
