// SPDX-License-Identifier: GPL-3.0-or-later
#include "frontend/weight_history.h"

#include <algorithm>

namespace gr::dcma::kernels {

void weight_history::add(int64_t start, size_t count, float weight)
{
    d_spans[d_end++ % d_spans.size()] = { start, start + int64_t(count), weight };
    d_first += d_end - d_first > d_spans.size();
}

//! Calls visit(offset from start, count, weight) for each span's part in the range.
template <typename Visitor>
void weight_history::for_each_overlap(int64_t start, size_t count, Visitor visit) const
{
    size_t low = d_first;
    for (size_t high = d_end; low < high;) {
        const size_t middle = (low + high) / 2;
        if (at(middle).end <= start) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    const int64_t end = start + count;
    for (; low < d_end && at(low).start < end; low++) {
        const int64_t from = std::max(at(low).start, start);
        visit(from - start, std::min(at(low).end, end) - from, at(low).weight);
    }
}

float weight_history::mean(int64_t start, size_t count) const
{
    double lost = 0;
    for_each_overlap(start, count, [&](size_t, size_t length, double weight) {
        lost += length * (1 - weight);
    });
    return lost > 0 ? 1 - lost / count : 1;
}

void weight_history::apply(int64_t start, gr_complex* samples, size_t count) const
{
    for_each_overlap(start, count, [&](size_t offset, size_t length, float weight) {
        for (size_t i = offset; i < offset + length; i++) {
            samples[i] *= weight;
        }
    });
}

} // namespace gr::dcma::kernels
