// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/circular_filter.h"

#include "core/vectorise.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

size_t part_size(size_t size)
{
    return size <= circular_filter::longest_transform ? size : part_size(size / 4);
}

// VOLK's product stops at 256-bit vectors.
DCMA_VECTORISE void
multiply(gr_complex* __restrict spectrum, const gr_complex* response, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        spectrum[i] *= response[i];
    }
}

gr_complex times_j(gr_complex value) { return { -value.imag(), value.real() }; }

DCMA_VECTORISE void split(gr_complex* __restrict a,
                          gr_complex* __restrict b,
                          gr_complex* __restrict c,
                          gr_complex* __restrict d,
                          const gr_complex* __restrict twiddles,
                          size_t quarter)
{
    for (size_t n = 0; n < quarter; n++) {
        const gr_complex even_sum = a[n] + c[n], even_gap = a[n] - c[n];
        const gr_complex odd_sum = b[n] + d[n], odd_gap = times_j(b[n] - d[n]);
        a[n] = even_sum + odd_sum;
        b[n] = (even_gap - odd_gap) * twiddles[n];
        c[n] = (even_sum - odd_sum) * twiddles[quarter + n];
        d[n] = (even_gap + odd_gap) * twiddles[2 * quarter + n];
    }
}

//! Undoes split(), but for a factor of 4.
DCMA_VECTORISE void join(gr_complex* __restrict a,
                         gr_complex* __restrict b,
                         gr_complex* __restrict c,
                         gr_complex* __restrict d,
                         const gr_complex* __restrict twiddles,
                         size_t quarter)
{
    for (size_t n = 0; n < quarter; n++) {
        const gr_complex first = b[n] * std::conj(twiddles[n]);
        const gr_complex second = c[n] * std::conj(twiddles[quarter + n]);
        const gr_complex third = d[n] * std::conj(twiddles[2 * quarter + n]);
        const gr_complex even_sum = a[n] + second, even_gap = a[n] - second;
        const gr_complex odd_sum = first + third, odd_gap = times_j(first - third);
        a[n] = even_sum + odd_sum;
        b[n] = even_gap + odd_gap;
        c[n] = even_sum - odd_sum;
        d[n] = even_gap - odd_gap;
    }
}

} // namespace

//! Splits a run in place, hands each part's start to leaf, and may join them again.
template <typename Leaf>
void circular_filter::descend(
    gr_complex* samples, size_t start, size_t level, bool rejoin, Leaf leaf)
{
    if (level == d_twiddles.size()) {
        return leaf(start);
    }
    const gr_complex* twiddles = d_twiddles[level].data();
    const size_t quarter = d_twiddles[level].size() / 3;
    gr_complex* const a = samples + start;
    split(a, a + quarter, a + 2 * quarter, a + 3 * quarter, twiddles, quarter);
    for (size_t part = 0; part < 4; part++) {
        descend(samples, start + part * quarter, level + 1, rejoin, leaf);
    }
    if (rejoin) {
        join(a, a + quarter, a + 2 * quarter, a + 3 * quarter, twiddles, quarter);
    }
}

circular_filter::circular_filter(volk::vector<gr_complex> response)
    : d_forward(part_size(response.size()), fft::direction::forward),
      d_inverse(d_forward.size(), fft::direction::inverse),
      d_response(response.size()),
      d_spectrum(d_forward.size())
{
    for (size_t length = size(); length > d_forward.size(); length /= 4) {
        auto& twiddles = d_twiddles.emplace_back();
        twiddles.reserve(length / 4 * 3);
        for (size_t r = 1; r < 4; r++) {
            for (size_t n = 0; n < length / 4; n++) {
                twiddles.emplace_back(std::polar(1.0, -2 * M_PI * r * n / length));
            }
        }
    }
    for (auto& tap : response) {
        tap /= float(size());
    }
    descend(response.data(), 0, 0, false, [&](size_t start) {
        d_forward.execute(&response[start], &d_response[start]);
    });
}

void circular_filter::filter(const gr_complex* in, gr_complex* out)
{
    if (!d_twiddles.empty() && in != out) {
        in = std::copy_n(in, size(), out) - size();
    }
    descend(out, 0, 0, true, [&](size_t start) {
        d_forward.execute(in + start, d_spectrum.data());
        multiply(d_spectrum.data(), &d_response[start], d_spectrum.size());
        d_inverse.execute(d_spectrum.data(), out + start);
    });
}

} // namespace gr::dcma::kernels
