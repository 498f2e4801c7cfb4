// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/search.h"

#include "core/vectorise.h"
#include "dsp/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

constexpr size_t glance_slots = 32;

// In 1/bandwidth a symbol: 100 ppm at DSBP 5,000. The work grows with its square.
constexpr double drift_limit = 1;

size_t longest_radius(const signature_list& codes)
{
    size_t longest = 0;
    for (const auto& code : codes) {
        longest = std::max(longest, code->radius());
    }
    return longest;
}

size_t block_size(size_t radius)
{
    size_t size = 1024;
    while (size < 6 * radius) {
        size *= 2;
    }
    return size;
}

DCMA_VECTORISE void correlate_spectra(const gr_complex* x,
                                      const gr_complex* y,
                                      gr_complex* __restrict out,
                                      size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = x[i] * std::conj(y[i]);
    }
}

DCMA_VECTORISE void add_power(const gr_complex* x, float* __restrict power, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        power[i] += x[i].real() * x[i].real() + x[i].imag() * x[i].imag();
    }
}

} // namespace

search::search(const layout& shape, const signature_list& codes, size_t threads)
    : d_shape(shape),
      d_radius(longest_radius(codes)),
      d_forward(block_size(d_radius), fft::direction::forward),
      d_inverse(d_forward.size(), fft::direction::inverse),
      d_filters(codes.size() * d_forward.size()),
      d_blocks(blocks() * shape.antennas * d_forward.size()),
      d_half_sample(d_forward.size())
{
    const size_t size = d_forward.size();
    const auto fold = [&](extent how_far) {
        return drift_fold(shape.period, shape.oversampling, slots(how_far), drift_limit);
    };
    scratch blank{ volk::vector<gr_complex>(size),
                   volk::vector<gr_complex>(size),
                   {},
                   { fold(extent::glance), fold(extent::window) } };
    blank.power.resize(blank.folds[1].span());
    d_scratch.assign(threads, blank);

    for (size_t user = 0; user < codes.size(); user++) {
        const auto& code = *codes[user];
        const size_t radius = std::min(d_radius, code.frame() / 2);
        std::fill(blank.product.begin(), blank.product.end(), 0);
        for (size_t i = 0; i < 2 * radius; i++) {
            blank.product[(size + i - radius) % size] =
                code.samples()[code.frame() / 2 + i - radius] / float(size);
        }
        d_forward.execute(blank.product.data(), &d_filters[user * size]);
    }
    fill_delay(d_half_sample.data(), size, 0.5);
}

size_t search::slots(extent how_far) const
{
    return how_far == extent::glance ? glance_slots : d_shape.symbols();
}

size_t search::first_slot(extent how_far) const
{
    return how_far == extent::glance ? d_shape.symbols() - d_shape.edge - glance_slots
                                     : 0;
}

void search::prepare(const doppler_spectrum& residual, bool between, worker_pool& pool)
{
    const size_t size = d_forward.size(), length = d_shape.symbols() * d_shape.period;
    pool.for_each(blocks() * d_shape.antennas, [&](size_t index, size_t thread) {
        auto& block = d_scratch[thread].product;
        const size_t start =
            index / d_shape.antennas * step(); // of the block's middle part
        const size_t first = start - std::min(start, d_radius);
        const size_t end = std::min(start + step() + d_radius, length);
        std::fill(block.begin(), block.end(), 0);
        const gr_complex* samples = residual.samples(index % d_shape.antennas);
        std::copy(samples + first, samples + end, &block[first + d_radius - start]);
        d_forward.execute(block.data(), &d_blocks[index * size]);
        if (between) {
            std::copy_n(&d_blocks[index * size], size, block.begin());
            correlate_spectra(
                block.data(), d_half_sample.data(), &d_blocks[index * size], size);
        }
    });
    d_lag = between ? 0.5 : 0;
    for (const auto how_far : { extent::glance, extent::window }) {
        d_effective_slots[size_t(how_far)] =
            residual.effective_slots(first_slot(how_far), slots(how_far));
    }
}

candidate search::find(size_t user, extent how_far, size_t thread)
{
    auto& [product, filtered, power, folds] = d_scratch[thread];
    drift_fold& fold = folds[size_t(how_far)];
    const size_t size = d_forward.size(), count = slots(how_far);
    const size_t first = first_slot(how_far) * d_shape.period;
    const size_t end = first + count * d_shape.period;

    std::fill_n(power.begin(), fold.span(), 0);
    for (size_t block = first / step(); block * step() < end; block++) {
        const size_t start = block * step(), from = std::max(start, first);
        for (size_t a = 0; a < d_shape.antennas; a++) {
            correlate_spectra(&d_blocks[(block * d_shape.antennas + a) * size],
                              &d_filters[user * size],
                              product.data(),
                              size);
            d_inverse.execute(product.data(), filtered.data());
            add_power(&filtered[d_radius + from - start],
                      &power[fold.row(0, 0) + from - first],
                      std::min(start + step(), end) - from);
        }
    }
    const auto found = fold.search(power.data(), count);

    // The cube root of a mean of exponential powers is Gaussian (Wilson and Hilferty).
    const double effective = d_effective_slots[size_t(how_far)];
    const double terms = 9 * effective * d_shape.antennas;
    const double ratio =
        found.top.height / (found.top.floor + 1e-6 * found.top.height + 1e-37);
    const double middle = d_shape.margin + first + count / 2.0 * d_shape.period +
                          found.top.position + d_lag;
    const double period = d_shape.period + found.drift;
    return { user,
             { middle - (first_slot(how_far) + count / 2.0) * period, period },
             float((found.top.height - found.top.floor) / count),
             found.top.floor / count,
             float((std::cbrt(ratio) - 1 + 1 / terms) * std::sqrt(terms)),
             float(found.top.contrast()) };
}

} // namespace gr::dcma::kernels::joint
