// SPDX-License-Identifier: GPL-3.0-or-later
#include "sync/frequency_estimator.h"

#include "dsp/peak_picker.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels {

namespace {

// With this much zero padding a parabola finds a line to 1/1000 of its width.
constexpr size_t padding = 4;

// A few pulses fit many frequencies, whose heights differ only by where the bins fall: by
// up to 1 - sinc²(1 / (2 padding)). Of those, the lowest frequency is the likeliest.
constexpr float scalloping = 0.05f;

size_t transform_size(size_t symbols)
{
    size_t size = padding;
    while (size < padding * symbols) {
        size *= 2;
    }
    return size;
}

} // namespace

frequency_estimator::frequency_estimator(size_t max_symbols)
    : d_fft(transform_size(max_symbols), fft::direction::forward),
      d_padded(d_fft.size()),
      d_spectrum(d_fft.size()),
      d_periodogram(d_fft.size())
{
}

void frequency_estimator::add(const gr_complex* values, size_t count, size_t stride)
{
    for (size_t symbol = 0; symbol < count; symbol++) {
        d_padded[symbol] = values[symbol * stride];
    }
    d_fft.execute(d_padded.data(), d_spectrum.data());
    std::fill_n(d_padded.begin(), count, 0);
    for (size_t bin = 0; bin < d_fft.size(); bin++) {
        d_periodogram[bin] += std::norm(d_spectrum[bin]);
    }
}

frequency_estimator::line frequency_estimator::estimate()
{
    const size_t size = d_fft.size();
    const auto power = [&](size_t bin) { return d_periodogram[bin % size]; };
    const peak top = pick_peak(d_periodogram.data(), size, 1);
    const float enough = (1 - scalloping) * top.height;

    // Bins in the order 0, 1, -1, 2, -2 and so on, up to the first high enough summit.
    size_t bin = 0;
    for (size_t trial = 0; trial < size; trial++) {
        bin = (trial % 2 ? (trial + 1) / 2 : size - trial / 2) % size;
        if (power(bin) >= std::max({ enough, power(bin + 1), power(bin + size - 1) })) {
            break;
        }
    }
    const bool flat = top.floor >= enough;
    const double position = flat ? 0 : interpolate_peak(d_periodogram.data(), size, bin);
    const line found{ std::remainder(2 * M_PI * position / size, 2 * M_PI), power(bin) };
    std::fill(d_periodogram.begin(), d_periodogram.end(), 0);
    return found;
}

} // namespace gr::dcma::kernels
