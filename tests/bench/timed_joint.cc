// SPDX-License-Identifier: GPL-3.0-or-later
// The joint receiver's detector with no scheduler, and the least that it could cost.

#include "timing.h"

#include "dsp/split_complex.h"
#include "rx/joint/detector.h"

#include <pybind11/stl.h>

#include <numeric>

using namespace gr::dcma::kernels;

namespace {

//! Returns the seconds of this thread and of the wall clock, and each user's bits.
auto detect(const joint::pulse_list& pulses,
            double samples_per_bit,
            double oversampling,
            size_t threads,
            const sample_array& signal)
{
    const py::gil_scoped_release others_may_run;
    joint::detector kernel(pulses, { samples_per_bit, oversampling, 1, threads });
    std::vector<std::vector<uint8_t>> bits(pulses.size());
    const auto collect = [&] {
        for (size_t user = 0; user < bits.size(); user++) {
            for (const auto& symbol : kernel.decisions(user)) {
                bits[user].push_back(symbol.mark);
            }
        }
    };
    const double cpu = cpu_seconds(), wall = seconds(CLOCK_MONOTONIC);
    for (size_t done = 0, size = signal.size(); done < size; collect()) {
        const gr_complex* in = signal.data() + done;
        done += kernel.process(&in, std::min(call_size, size - done));
    }
    while (kernel.finish()) {
        collect();
    }
    const double busy = cpu_seconds() - cpu, elapsed = seconds(CLOCK_MONOTONIC) - wall;
    return std::tuple(busy, elapsed, std::move(bits));
}

/*!
 * One correlation and one subtraction per user and bit, at the working rate.
 *
 * Subtracting twice the projection reflects the window, which keeps its energy. Returns
 * the rate in input samples, and the energy after over that before.
 */
py::tuple limit(const std::vector<size_t>& pulse_lengths,
                double samples_per_bit,
                double oversampling,
                size_t windows)
{
    const size_t longest = *std::max_element(pulse_lengths.begin(), pulse_lengths.end());
    const joint::layout shape(
        samples_per_bit, oversampling, longest, pulse_lengths.size(), 1);
    std::vector<volk::vector<float>> templates; // real parts, then imaginary
    for (const size_t length : pulse_lengths) {
        const size_t floats = 2 * whole_lanes(std::ceil(length / shape.step));
        templates.emplace_back(floats, 1 / std::sqrt(floats));
    }
    volk::vector<float> window(2 * shape.size(), 1);
    const split_output air{ window.data(), window.data() + shape.size() };

    const double speed = rate(shape.symbols() * samples_per_bit, windows, [&] {
        for (const auto& floats : templates) {
            const size_t length = floats.size() / 2;
            const split_input pulse{ floats.data(), floats.data() + length };
            const auto place = [&](size_t slot) {
                return air + (shape.slot_start(slot) - length / 2);
            };
            for (size_t slot = 0; slot < shape.symbols(); slot++) {
                gr_complex change;
                add_correlation(place(slot), pulse, length, -2, change);
                add_scaled(pulse, change, place(slot), length);
            }
        }
    });
    const double energy =
        std::inner_product(window.begin(), window.end(), window.begin(), 0.0);
    return py::make_tuple(speed, energy / window.size());
}

} // namespace

void bind_joint(py::module_& module)
{
    module.def("joint", detect);
    module.def("joint_limit", limit);
}
