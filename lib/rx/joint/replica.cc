// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/replica.h"

#include "dsp/phasors.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

replica::replica(const layout& shape, const signature& code, size_t max_shifts)
    : d_frame(code.frame()),
      d_hop_samples(shape.hop * shape.period),
      d_oversampling(shape.oversampling),
      d_spectra(shape.antennas * d_frame),
      d_energies(shape.antennas),
      d_rows(max_shifts),
      d_placements(shape.symbols()),
      d_subtracted(shape.symbols())
{
    d_bank.reserve(2 * max_shifts * d_spectra.size());
    d_staged.reserve(shape.symbols());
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
    std::fill(d_rows.begin(), d_rows.end(), -1);
    d_bank.clear();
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
    d_length = std::min(whole_lanes(end + 1 - first), d_frame); // a shift adds one
    d_first = std::min(first - std::min(first, (d_length - (end - first)) / 2),
                       d_frame - d_length);
}

void replica::slide(const signature& code, size_t count, workspace& scratch)
{
    const size_t kept = d_placements.size() - count;
    d_grid.first = d_grid.position(count) - d_hop_samples;
    for (size_t n = 0; n < kept; n++) {
        const auto& old = d_placements[n + count];
        d_placements[n] = { old.start - int(d_hop_samples), old.row };
        d_subtracted[n] = d_subtracted[n + count];
    }
    std::fill(d_subtracted.begin() + kept, d_subtracted.end(), 0);
    place(code, kept, scratch);
}

void replica::place(const signature& code, size_t first, workspace& scratch)
{
    const unsigned first_carry = std::ceil((1 - d_anchor) * d_shifts);
    for (size_t n = first; n < d_placements.size(); n++) {
        const unsigned steps = (d_grid.position(n) - d_anchor) * d_shifts + 0.5;
        const unsigned shift = steps % unsigned(d_shifts);
        const bool carry = shift >= first_carry;
        if (d_rows[shift] < 0) {
            d_rows[shift] = d_bank.size() / (2 * d_energies.size() * d_length);
            add_row(code, d_anchor + double(shift) / d_shifts - carry, scratch);
        }
        d_placements[n] = {
            int(steps / unsigned(d_shifts) + carry + d_first - d_frame / 2), d_rows[shift]
        };
    }
}

void replica::add_row(const signature& code, double fraction, workspace& scratch)
{
    gr_complex* delay = scratch.phasors.data();
    gr_complex* carrier = &scratch.transform[0];
    gr_complex* delayed = &scratch.transform[d_frame];
    gr_complex* samples = &scratch.transform[2 * d_frame];
    fill_delay(delay, d_frame, fraction);
    fill_phasors(
        carrier, d_length, d_carrier * (d_first - d_frame / 2.0 - fraction), d_carrier);
    const float scale = 1 / std::sqrt(float(d_frame));
    for (size_t a = 0; a < d_energies.size(); a++) {
        volk_32fc_x2_multiply_32fc(delayed, spectrum(a), delay, d_frame);
        code.inverse.execute(delayed, samples);
        d_bank.resize(d_bank.size() + 2 * d_length);
        float* real = &*(d_bank.end() - 2 * d_length);
        for (size_t i = 0; i < d_length; i++) {
            const gr_complex sample = scale * samples[d_first + i] * carrier[i];
            real[i] = sample.real();
            real[d_length + i] = sample.imag();
        }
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
    for (size_t n = 0; n < d_subtracted.size(); n++) {
        if (d_subtracted[n] != gr_complex(0)) {
            stage(n, 0);
        }
    }
}

void replica::apply(residual& air, size_t stripe) const
{
    const auto range = air.stripe_samples(stripe);
    const int first = range.first, end = range.end, length = d_length;
    const float power = d_net_share * energy(air);
    auto change = std::partition_point(d_staged.begin(), d_staged.end(), [&](auto& c) {
        return c.at.start + length <= first;
    });
    for (; change != d_staged.end() && change->at.start < end; ++change) {
        const int start = change->at.start, from = std::max(start, first);
        air.touch(stripe,
                  { size_t(start), size_t(start + length) },
                  std::norm(change->gain) * power);
        for (size_t a = 0; a < d_energies.size(); a++) {
            add_scaled(row(change->at.row, a) + (from - start),
                       change->gain,
                       air.samples(a) + from,
                       std::min(start + length, end) - from);
        }
    }
}

void replica::forget()
{
    d_staged.clear();
    std::fill(d_subtracted.begin(), d_subtracted.end(), 0);
}

} // namespace gr::dcma::kernels::joint
