// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/joint/replica.h"

#include "core/vectorise.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::dcma::kernels::joint {

namespace {

DCMA_VECTORISE void subtract_scaled(gr_complex* __restrict out,
                                    const gr_complex* __restrict in,
                                    gr_complex scale,
                                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        out[i] -= scale * in[i];
    }
}

double rms_duration(const pulse_bank& bank)
{
    const gr_complex* pulse = bank.at({}).samples;
    double energy = 0, moment = 0;
    for (size_t i = 0; i < bank.length(); i++) {
        energy += std::norm(pulse[i]);
        moment += std::norm(pulse[i]) * std::pow(i - (bank.length() - 1) / 2.0, 2);
    }
    return std::sqrt(moment / energy + 1);
}

//! How late minus early grows with the delay of a pulse that compresses to a sinc.
double timing_slope(double reach, double width)
{
    const double x = M_PI * reach / width;
    return 2 * (std::sin(x) / x - std::cos(x)) / reach;
}

} // namespace

replica::replica(const pulse_bank& bank, const layout& shape, residual& samples)
    : d_bank(bank),
      d_shape(shape),
      d_samples(samples),
      d_middle((bank.length() - 1) / 2.0),
      d_reach(std::max(std::lround(shape.width / 2), 1L)),
      d_duration(rms_duration(bank)),
      d_slope(timing_slope(d_reach, shape.width)),
      d_cancelled(shape.pulses()),
      d_spin(bank.length()),
      d_spun(bank.length()),
      d_scratch(bank.length())
{
}

void replica::place(const grid& where)
{
    for (size_t n = 0; n < d_cancelled.size(); n++) {
        subtract(n, -d_cancelled[n]);
    }
    if (where.spin != d_grid.spin) {
        for (size_t i = 0; i < d_spin.size(); i++) {
            d_spin[i] = std::polar<float>(1, where.spin * (i - d_middle));
        }
        d_spun_from = nullptr;
        d_phase = 1;
    }
    d_grid = where;
    for (size_t n = 0; n < d_cancelled.size(); n++) {
        subtract(n, d_cancelled[n]);
    }
}

void replica::slide(size_t count)
{
    d_grid.first = d_grid.position(count) - d_shape.hop;
    const auto kept =
        std::copy(d_cancelled.begin() + count, d_cancelled.end(), d_cancelled.begin());
    std::fill(kept, d_cancelled.end(), 0);
}

gr_complex replica::measure(size_t pulse)
{
    pulse_bank::placement at;
    return locate(pulse, at) ? correlate(at) + d_cancelled[pulse] : 0;
}

void replica::cancel(size_t pulse, gr_complex amplitude)
{
    subtract(pulse, amplitude - d_cancelled[pulse]);
    d_cancelled[pulse] = amplitude;
}

void replica::withdraw()
{
    for (size_t n = 0; n < d_cancelled.size(); n++) {
        cancel(n, 0);
    }
}

void replica::forget() { std::fill(d_cancelled.begin(), d_cancelled.end(), 0); }

gr_complex replica::lateness(size_t pulse)
{
    pulse_bank::placement at;
    if (!locate(pulse, at)) {
        return 0;
    }
    return (correlate(at, d_reach) - correlate(at, -d_reach)) / d_slope;
}

gr_complex replica::excess_spin(size_t pulse)
{
    pulse_bank::placement at;
    if (!locate(pulse, at)) {
        return 0;
    }
    for (int i = 0; i < int(d_scratch.size()); i++) {
        d_scratch[i] = at.samples[i] * (i - float(d_middle));
    }
    return correlate({ at.start, d_scratch.data() }) /
           gr_complex(0, d_duration * d_duration);
}

//! Finds the samples of a pulse. Returns whether it lies inside the window.
bool replica::locate(size_t pulse, pulse_bank::placement& found)
{
    const double start = d_grid.position(pulse) - d_middle;
    found = d_bank.at(sample_time() + start);
    if (d_grid.spin != 0) {
        if (found.samples != d_spun_from) {
            volk_32fc_x2_multiply_32fc(
                d_spun.data(), found.samples, d_spin.data(), d_spun.size());
            d_phase = std::polar<float>(1, d_grid.spin * (found.start - start));
            d_spun_from = found.samples;
        }
        found.samples = d_spun.data();
    }
    return found.start >= d_reach &&
           found.start + d_bank.length() + d_reach <= d_shape.size();
}

gr_complex replica::correlate(const pulse_bank::placement& at, int delay) const
{
    return d_bank.amplitude(d_samples.data() + at.start + delay, at) * std::conj(d_phase);
}

void replica::subtract(size_t pulse, gr_complex amplitude)
{
    pulse_bank::placement at;
    if (amplitude != gr_complex() && locate(pulse, at)) {
        subtract_scaled(d_samples.data() + at.start,
                        at.samples,
                        amplitude * d_phase,
                        d_bank.length());
    }
}

} // namespace gr::dcma::kernels::joint
