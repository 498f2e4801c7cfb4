// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/search.h"

#include "core/vectorise.h"
#include "dsp/phasors.h"

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

// An eighth of the usual window. Runs at both of its ends show the drift.
constexpr size_t glance_runs = 4, glance_run_slots = 8;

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

//! power = kept · power + |x|²
DCMA_VECTORISE void
add_power(const gr_complex* x, float* __restrict power, size_t count, bool kept)
{
    for (size_t i = 0; i < count; i++) {
        power[i] = (kept ? power[i] : 0) + std::norm(x[i]);
    }
}

} // namespace

search::search(const layout& shape, const signature_list& codes, size_t threads)
    : d_shape(shape),
      d_radius(longest_radius(codes)),
      d_forward(block_size(d_radius), fft::direction::forward),
      d_inverse(d_forward.size(), fft::direction::inverse),
      d_coverages{ cover(glance_runs, glance_run_slots, shape.edge),
                   cover(1, shape.symbols(), 0) },
      d_filters(codes.size() * d_forward.size()),
      d_blocks(std::max(d_coverages[0].blocks.size(), d_coverages[1].blocks.size()) *
               shape.antennas * d_forward.size()),
      d_half_sample(d_forward.size())
{
    const size_t size = d_forward.size();
    const drift_fold fold(shape.period, shape.oversampling, shape.symbols(), drift_limit);
    const volk::vector<float> power(fold.span());
    scratch blank{ d_half_sample, d_half_sample, { power, power }, fold };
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

//! Runs of that many slots, spread evenly between margins of that many.
search::coverage search::cover(size_t runs, size_t length, size_t margin) const
{
    const size_t step = d_forward.size() - 2 * d_radius, period = d_shape.period;
    const size_t spare = d_shape.symbols() - 2 * margin - length;
    coverage all;
    for (size_t run = 0; run < runs; run++) {
        const size_t first = margin + spare * run / std::max<size_t>(runs - 1, 1);
        const size_t end = first + length;
        for (size_t slot = first; slot < end; slot++) {
            all.slots.push_back(slot);
        }
        for (size_t start = first * period; start < end * period; start += step) {
            all.blocks.push_back({ start, std::min(start + step, end * period) });
        }
    }
    return all;
}

void search::prepare(const doppler_spectrum& residual,
                     extent how_far,
                     bool between,
                     worker_pool& pool)
{
    d_extent = how_far;
    d_lag = between ? 0.5 : 0;
    d_effective_slots = residual.effective_slots(covered().slots);

    const size_t size = d_forward.size(), length = d_shape.symbols() * d_shape.period;
    const auto& blocks = covered().blocks;
    pool.for_each(blocks.size() * d_shape.antennas, [&](size_t index, size_t thread) {
        auto& block = d_scratch[thread].product;
        const size_t start = blocks[index / d_shape.antennas].first;
        const size_t first = start - std::min(start, d_radius);
        const size_t end = std::min(start + size - d_radius, length);
        const gr_complex* samples = residual.samples(index % d_shape.antennas);
        const auto inside = std::fill_n(block.begin(), first + d_radius - start, 0);
        std::fill(std::copy(samples + first, samples + end, inside), block.end(), 0);
        gr_complex* spectrum = &d_blocks[index * size];
        gr_complex* unshifted = between ? d_scratch[thread].filtered.data() : spectrum;
        d_forward.execute(block.data(), unshifted);
        if (between) {
            correlate_spectra(unshifted, d_half_sample.data(), spectrum, size);
        }
    });
}

candidate search::find(size_t user, size_t thread)
{
    auto& [product, filtered, powers, fold] = d_scratch[thread];
    float* power = powers[size_t(d_extent)].data();
    const size_t size = d_forward.size(), count = covered().slots.size();
    const gr_complex* spectrum = d_blocks.data();
    for (const auto [first, end] : covered().blocks) {
        for (size_t a = 0; a < d_shape.antennas; a++, spectrum += size) {
            correlate_spectra(spectrum, &d_filters[user * size], product.data(), size);
            d_inverse.execute(product.data(), filtered.data());
            add_power(
                &filtered[d_radius], power + fold.row(0, 0) + first, end - first, a > 0);
        }
    }
    const auto found = fold.search(power, covered().slots);

    // The cube root of a mean of exponential powers is Gaussian (Wilson and Hilferty).
    const double terms = 9 * d_effective_slots * d_shape.antennas;
    const double ratio =
        found.top.height / (found.top.floor + 1e-6 * found.top.height + 1e-37);
    const double middle = d_shape.slot_start(d_shape.hop) + found.top.position + d_lag;
    const double period = d_shape.period + found.drift;
    return { user,
             { middle - d_shape.hop * period, period },
             float((found.top.height - found.top.floor) / count),
             found.top.floor / count,
             float((std::cbrt(ratio) - 1 + 1 / terms) * std::sqrt(terms)),
             float(found.top.contrast()) };
}

} // namespace gr::dcma::kernels::joint
