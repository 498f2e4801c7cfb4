// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/checks.h"
#include "dsp/overlap_save.h"

#include <gnuradio/dcma/phaser.h>
#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::dcma {

namespace {

class phaser_impl : public phaser
{
public:
    phaser_impl(const std::vector<gr_complex>& taps, std::optional<int> delay)
        : gr::sync_block("phaser",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_design(taps, delay)
    {
        // declare_sample_delay() would lose or repeat tags when the delay changes.
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_taps(const std::vector<gr_complex>& taps, std::optional<int> delay) override
    {
        design next(taps, delay); // plans its FFTs while the stream runs on
        const std::lock_guard lock(d_mutex);
        next.filter.continue_from(d_design.filter);
        std::swap(d_design, next);
    }

    std::vector<gr_complex> taps() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_design.taps;
    }

    int delay() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_design.delay;
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        d_design.filter.filter(static_cast<const gr_complex*>(inputs[0]),
                               static_cast<gr_complex*>(outputs[0]),
                               count);
        get_tags_in_window(d_tags, 0, 0, count);
        for (auto& tag : d_tags) {
            tag.offset += nitems_written(0) - nitems_read(0) + d_design.delay;
            add_item_tag(0, tag);
        }
        return count;
    }

private:
    struct design {
        design(const std::vector<gr_complex>& response, std::optional<int> lag)
            : filter(response), taps(response), delay(lag.value_or((taps.size() - 1) / 2))
        {
            kernels::check_range("delay in samples", delay, 0, taps.size() - 1);
        }

        kernels::overlap_save filter;
        std::vector<gr_complex> taps;
        int delay;
    };

    mutable std::mutex d_mutex; // guards d_design
    design d_design;
    std::vector<tag_t> d_tags;
};

} // namespace

phaser::sptr phaser::make(const std::vector<gr_complex>& taps, std::optional<int> delay)
{
    return gnuradio::make_block_sptr<phaser_impl>(taps, delay);
}

} // namespace gr::dcma
