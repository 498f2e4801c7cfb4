// SPDX-License-Identifier: GPL-3.0-or-later
#include "rx/stream/reference_detector.h"

#include "core/checks.h"

#include <limits>
#include <numeric>

namespace gr::dcma::kernels {

namespace {

// The power at the pulse instants over that between them, which means lock. Random data
// has 3 at SNR 9 dB, and noise passes it in one window of 20,000.
constexpr float least_power_ratio = 2;

} // namespace

reference_detector::reference_detector(const std::vector<gr_complex>& pulse,
                                       const pulse_receiver::settings& settings,
                                       std::optional<double> start,
                                       std::optional<double> phase)
    : d_format(pulse, settings.samples_per_bit, settings.oversampling, false),
      d_coherent(settings.coherent),
      d_start(start),
      d_phase(phase),
      d_inputs(1,
               { d_format.period,
                 d_format.oversampling,
                 pulse.size(),
                 false,
                 size_t(d_format.period) + 2 * pulse.size(),
                 true },
               pulse.size()),
      d_next(sample_time() + start.value_or(0)),
      d_phasors(window_bits),
      d_frequency(window_bits),
      d_carrier(check_range("phase", phase.value_or(0), -1e6, 1e6))
{
    if (!start) {
        d_timer.emplace(pulse, settings);
    }
}

float reference_detector::threshold() const
{
    return d_fixed_threshold.value_or(d_coherent ? d_levels.coherent_threshold()
                                                 : d_levels.envelope_threshold());
}

void reference_detector::process(const gr_complex* in,
                                 size_t count,
                                 std::vector<bit_decision>& out)
{
    if (d_timer) {
        d_timer->process(in, count, d_timed);
        take_timed(out);
        return;
    }
    for (size_t done = 0; done < count;) {
        done += d_inputs.take(&in, done, count);
        sample_on_grid(sample_time{ d_inputs.end() } - (d_format.bank.length() + 1), out);
    }
}

void reference_detector::finish(std::vector<bit_decision>& out)
{
    if (d_timer) {
        d_timer->finish(d_timed);
        take_timed(out);
    } else if (d_inputs.flush(); d_inputs.end() > 0) {
        const size_t length = d_format.bank.length();
        const auto last = last_bit_position(d_inputs.end(), length, d_format.period);
        while (d_inputs.end() <= last.whole + int64_t(length)) {
            d_inputs.pad();
        }
        sample_on_grid(last, out);
    }
    if (!d_window.empty()) {
        acquire();
        decide(d_window.size(), out);
    }
    d_inputs.reset();
    d_next = sample_time() + d_start.value_or(0);
    d_levels = {};
    d_locked = false;
}

void reference_detector::sample_on_grid(sample_time last, std::vector<bit_decision>& out)
{
    const auto amplitude = [this](sample_time position) {
        const auto pulse = d_format.bank.at(position);
        return d_format.bank.amplitude(d_inputs.history(0).view(pulse.start), pulse);
    };
    for (; last - d_next >= 0; d_next += d_format.period) {
        const gr_complex beside = d_locked ? 0 : amplitude(d_next - d_format.period / 2);
        push(amplitude(d_next), std::norm(beside), out);
    }
}

void reference_detector::take_timed(std::vector<bit_decision>& out)
{
    for (const auto& bit : d_timed) {
        // The window then begins where the timer's did, so it holds what that found.
        d_locked = d_locked && bit.locked;
        push(bit.amplitude, bit.locked ? 0 : std::numeric_limits<float>::infinity(), out);
        if (!bit.locked) {
            decide(d_window.size(), out);
        }
    }
    d_timed.clear();
}

void reference_detector::push(gr_complex amplitude,
                              float background,
                              std::vector<bit_decision>& out)
{
    d_window.push_back({ amplitude, 1, false });
    d_backgrounds.push_back(background);
    if (!d_locked && d_window.size() == window_bits) {
        acquire();
        decide(window_bits / 2, out);
    }
    if (d_locked) {
        decide(d_window.size(), out);
    }
}

void reference_detector::acquire()
{
    float power = 0;
    for (const auto& symbol : d_window) {
        power += std::norm(symbol.value);
    }
    d_locked =
        power > least_power_ratio *
                    std::accumulate(d_backgrounds.begin(), d_backgrounds.end(), 0.0f);
    if (d_locked) {
        d_levels = on_off_model::from_unknown(d_window);
        if (!d_phase) {
            d_carrier = carrier_loop::acquire(
                d_window, d_levels, d_frequency, -1, d_phasors.data());
        }
    }
}

//! Decides the oldest bits of the window.
void reference_detector::decide(size_t count, std::vector<bit_decision>& out)
{
    for (size_t bit = 0; bit < count; bit++) {
        soft_symbol symbol = d_window[bit];
        symbol.value *= std::conj(d_carrier.phasor());
        const float statistic =
            d_coherent ? symbol.value.real() : std::sqrt(std::norm(symbol.value));
        symbol.mark = statistic > threshold();
        out.push_back({ d_window[bit].value, statistic, symbol.mark, d_locked });
        if (d_locked) {
            d_levels.update(symbol, statistic);
            if (symbol.mark) {
                d_carrier.correct(symbol.value, d_levels);
            }
            d_locked = !d_levels.faded();
        }
        d_carrier.advance();
    }
    d_window.erase(d_window.begin(), d_window.begin() + count);
    d_backgrounds.erase(d_backgrounds.begin(), d_backgrounds.begin() + count);
}

} // namespace gr::dcma::kernels
