// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <cstdint>
#include <vector>

namespace gr::dcma::kernels {

//! The weights that a stream's samples were given, by absolute index. Most are 1.
class weight_history
{
public:
    //! \param capacity how many of the latest spans are remembered
    explicit weight_history(size_t capacity) : d_spans(capacity) {}

    //! Spans come in order, and do not overlap.
    void add(int64_t start, size_t count, float weight);

    void clear() { d_first = d_end = 0; }

    //! From 0, if all of the range was blanked, to exactly 1, if none was touched.
    float mean(int64_t start, size_t count) const;

    //! Weights a pulse or a replica as the stream was weighted from start on.
    void apply(int64_t start, gr_complex* samples, size_t count) const;

private:
    struct span {
        int64_t start, end;
        float weight;
    };

    const span& at(size_t number) const { return d_spans[number % d_spans.size()]; }

    template <typename Visitor>
    void for_each_overlap(int64_t start, size_t count, Visitor visit) const;

    std::vector<span> d_spans; // a ring
    size_t d_first = 0;
    size_t d_end = 0;
};

} // namespace gr::dcma::kernels
