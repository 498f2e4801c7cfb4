// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/end_of_stream.h"
#include "modem/error_tally.h"

#include <gnuradio/dcma/error_counter.h>
#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::dcma {

namespace {

class error_counter_impl : public error_counter
{
public:
    error_counter_impl(size_t window, size_t max_lag)
        : gr::block("error_counter",
                    io_signature::make(2, 2, sizeof(uint8_t)),
                    io_signature::make(1, 1, sizeof(float))),
          d_tally(window, max_lag)
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    uint64_t bits() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_tally.bits();
    }

    uint64_t errors() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_tally.errors();
    }

    int lag() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_tally.lag();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_tally.restart();
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool hungry = d_rates.empty();
        required[sent] = hungry && d_tally.sent_wanted() && !upstream_done(*this, sent);
        required[received] =
            hungry && d_tally.received_wanted() && !upstream_done(*this, received);
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_rates.empty()) {
            const auto bits = [&](int k) {
                return static_cast<const uint8_t*>(inputs[k]);
            };
            consume(sent, d_tally.add_sent(bits(sent), available[sent]));
            consume(received, d_tally.add_received(bits(received), available[received]));
            if ((d_tally.sent_wanted() && !input_ends_after(*this, sent, 0)) ||
                (d_tally.received_wanted() && !input_ends_after(*this, received, 0))) {
                return 0;
            }
            const std::lock_guard lock(d_mutex);
            d_tally.count(d_rates);
        }
        const int count = std::min<int>(space, d_rates.size());
        std::copy_n(d_rates.begin(), count, static_cast<float*>(outputs[0]));
        d_rates.erase(d_rates.begin(), d_rates.begin() + count);
        return count > 0 ? count : WORK_DONE;
    }

private:
    enum port { sent, received };

    mutable std::mutex d_mutex; // guards the counts and the lag
    kernels::error_tally d_tally;
    std::vector<float> d_rates; // that have not been written
};

} // namespace

error_counter::sptr error_counter::make(size_t window, size_t max_lag)
{
    return gnuradio::make_block_sptr<error_counter_impl>(window, max_lag);
}

} // namespace gr::dcma
