// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/replica.h"

#include "core/vectorise.h"
#include "dsp/phasors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

DCMA_VECTORISE void split_product(
    const gr_complex* x, const gr_complex* y, float scale, split_output out, size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const gr_complex product = scale * x[i] * y[i];
        out.real[i] = product.real();
        out.imag[i] = product.imag();
    }
}

} // namespace

replica::replica(const layout& shape, const signature& code, size_t max_shifts)
    : d_frame(code.frame()),
      d_hop_samples(shape.hop * shape.period),
      d_oversampling(shape.oversampling),
      d_spectra(shape.antennas * d_frame),
      d_energies(shape.antennas),
      d_rows(max_shifts),
      d_placements(shape.symbols()),
      d_subtracted(2 * shape.symbols()),
      d_staged(shape.symbols())
{
    d_bank.reserve(padding + 2 * max_shifts * d_spectra.size());
}

void replica::shape(const signature& code,
                    const gr_complex* gains,
                    const grid& where,
                    double carrier,
                    double tolerance,
                    workspace& scratch)
{
    for (size_t a = 0; a < d_energies.size(); a++) {
        code.to_spectrum(
            gains + a * code.taps(), &d_spectra[a * d_frame], scratch.transform.data());
    }
    d_grid = where;
    d_carrier = carrier;
    d_tolerance = tolerance;
    const double middle = where.position(d_placements.size() / 2);
    d_anchor = middle - std::floor(middle);

    // Times that are rounded to steps of q / bandwidth err by (πq)² / 36.
    const double shifts = M_PI / (6 * d_oversampling * std::sqrt(tolerance / 2));
    d_shifts = std::min<double>(std::ceil(shifts), d_rows.size());
    std::fill(d_rows.begin(), d_rows.end(), 0);
    d_bank.assign(padding, 0);
    trim(code, scratch);
    place(code, 0, scratch);
}

//! Chooses the part of the frame to keep, and measures its energy.
void replica::trim(const signature& code, workspace& scratch)
{
    float* power = scratch.sums.data();
    float total = 0;
    std::fill_n(power, d_frame, 0);
    for (size_t a = 0; a < d_energies.size(); a++) {
        code.inverse.execute(spectrum(a), scratch.transform.data());
        for (size_t i = 0; i < d_frame; i++) {
            power[i] += std::norm(scratch.transform[i]);
        }
        gr_complex energy;
        volk_32fc_x2_conjugate_dot_prod_32fc(&energy, spectrum(a), spectrum(a), d_frame);
        total += d_energies[a] = energy.real();
    }
    const float spare = d_tolerance / 8 * total * d_frame;
    size_t first = 0, end = d_frame;
    for (float lost = power[first]; lost < spare && first + 2 < end;
         lost += power[++first]) {
    }
    for (float lost = power[end - 1]; lost < spare && first + 2 < end;
         lost += power[--end - 1]) {
    }
    d_span =
        std::min(whole_lanes(end + 1 - first + padding), d_frame); // a shift adds one
    const size_t length = d_span - padding, middle = (first + end) / 2;
    d_first = std::clamp(middle, length / 2, d_frame - length / 2) - length / 2;
}

void replica::slide(const signature& code, size_t count, workspace& scratch)
{
    const size_t kept = d_placements.size() - count;
    d_grid.first = d_grid.position(count) - d_hop_samples;
    for (size_t n = 0; n < kept; n++) {
        const auto& old = d_placements[n + count];
        d_placements[n] = { old.start - int(d_hop_samples), old.index };
    }
    for (float* part : { &d_subtracted[0], &d_subtracted[d_placements.size()] }) {
        std::fill_n(std::copy(part + count, part + count + kept, part), count, 0);
    }
    place(code, kept, scratch);
}

void replica::place(const signature& code, size_t first, workspace& scratch)
{
    const int shifts = d_shifts, first_carry = std::ceil((1 - d_anchor) * shifts);
    const double per_shift = 1.0 / shifts;
    for (size_t n = first; n < d_placements.size(); n++) {
        const int steps = (d_grid.position(int(n)) - d_anchor) * shifts + 0.5;
        const int whole = (steps + 0.5) * per_shift, shift = steps - whole * shifts;
        const bool carry = shift >= first_carry;
        if (d_rows[shift] == 0) {
            d_rows[shift] = d_bank.size();
            add_row(code, d_anchor + shift * per_shift - carry, scratch);
        }
        const int start = whole + carry + d_first - d_frame / 2,
                  early = start & (padding - 1);
        d_placements[n] = { start - early, d_rows[shift] - early };
    }
}

void replica::add_row(const signature& code, double fraction, workspace& scratch)
{
    gr_complex* delay = scratch.phasors.data();
    gr_complex* carrier = &scratch.transform[0];
    gr_complex* delayed = &scratch.transform[d_frame];
    gr_complex* samples = &scratch.transform[2 * d_frame];
    const size_t length = d_span - padding;
    fill_delay(delay, d_frame, fraction);
    fill_phasors(
        carrier, length, d_carrier * (d_first - d_frame / 2.0 - fraction), d_carrier);
    const float scale = 1 / std::sqrt(float(d_frame));
    for (size_t a = 0; a < d_energies.size(); a++) {
        volk_32fc_x2_multiply_32fc(delayed, spectrum(a), delay, d_frame);
        code.inverse.execute(delayed, samples);
        d_bank.resize(d_bank.size() + 2 * d_span);
        float* real = &*(d_bank.end() - 2 * d_span);
        split_product(samples + d_first, carrier, scale, { real, real + d_span }, length);
    }
}

float replica::energy(const residual& air) const
{
    float sum = 0;
    for (size_t a = 0; a < d_energies.size(); a++) {
        sum += air.weight(a) * d_energies[a];
    }
    return sum;
}

void replica::withdraw()
{
    for (size_t n = 0; n < d_placements.size(); n++) {
        const bool held = subtracted()[n] != gr_complex(0);
        stage(n, 0, 0);
        d_changes -= !held;
    }
}

void replica::apply(residual& air, size_t stripe) const
{
    if (!staged()) {
        return;
    }
    const auto range = air.stripe_samples(stripe);
    const int first = range.first, end = range.end, length = d_span;
    const float power =
        d_net_share * energy(air) / (air.shape().period * d_energies.size());
    const auto last = d_staged.begin() + d_changes;
    auto change = std::partition_point(
        d_staged.begin(), last, [&](auto& c) { return c.at.start + length <= first; });
    for (; change != last && change->at.start < end; ++change) {
        const int start = change->at.start, from = std::max(start, first);
        const gr_complex gain(change->real, change->imag);
        air.touch(
            stripe, { size_t(start), size_t(start + length) }, std::norm(gain) * power);
        for (size_t a = 0; a < d_energies.size(); a++) {
            add_scaled(row(change->at, a) + (from - start),
                       gain,
                       air.samples(a) + from,
                       std::min(start + length, end) - from);
        }
    }
}

void replica::forget()
{
    d_changes = 0;
    std::fill(d_subtracted.begin(), d_subtracted.end(), 0);
}

} // namespace gr::dcma::kernels::joint
