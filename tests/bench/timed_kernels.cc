// SPDX-License-Identifier: GPL-3.0-or-later
// Our kernels and their peers, each run over a repeating signal with no scheduler.

#include "timing.h"

#include "dsp/overlap_save.h"
#include "frontend/front_end.h"
#include "modem/pulse_train.h"
#include "rx/stream/pulse_receiver.h"

#include <gnuradio/filter/fft_filter.h>
#include <gnuradio/filter/fir_filter.h>

#include <pybind11/stl.h>

#include <liquid/liquid.h>

using namespace gr::dcma::kernels;

namespace {

using samples = std::vector<gr_complex>;

//! The nearest that a filter with this block length comes to the call size.
size_t whole_blocks(size_t block)
{
    return std::max<size_t>(call_size / block, 1) * block;
}

//! Filters as many whole calls as the signal holds. Returns the rate and the output.
template <typename Filter>
py::tuple
time_filter(const sample_array& signal, size_t step, size_t passes, Filter filter)
{
    volk::vector<gr_complex> in(signal.data(),
                                signal.data() + signal.size() / step * step);
    volk::vector<gr_complex> out(in.size());
    const double speed = rate(in.size(), passes, [&] {
        for (size_t done = 0; done < in.size(); done += step) {
            filter(&in[done], &out[done]);
        }
    });
    return py::make_tuple(speed, sample_array(out.size(), out.data()));
}

py::tuple phaser(const samples& taps, const sample_array& signal, size_t passes)
{
    overlap_save kernel(taps);
    const size_t step = whole_blocks(kernel.block_size());
    return time_filter(
        signal, step, passes, [&](auto* in, auto* out) { kernel.filter(in, out, step); });
}

py::tuple fft_filter(const samples& taps, const sample_array& signal, size_t passes)
{
    gr::filter::kernel::fft_filter_ccc kernel(1, taps);
    const size_t step = whole_blocks(kernel.set_taps(taps));
    return time_filter(
        signal, step, passes, [&](auto* in, auto* out) { kernel.filter(step, in, out); });
}

py::tuple liquid(samples taps, const sample_array& signal, size_t passes, size_t block)
{
    const std::unique_ptr<fftfilt_cccf_s, decltype(&fftfilt_cccf_destroy)> kernel(
        fftfilt_cccf_create(taps.data(), taps.size(), block), fftfilt_cccf_destroy);
    return time_filter(signal, block, passes, [&](auto* in, auto* out) {
        fftfilt_cccf_execute(kernel.get(), in, out);
    });
}

//! One output per period, from a signal that starts with the filter's history.
py::tuple decimating_fir(const samples& taps,
                         size_t period,
                         const sample_array& signal,
                         size_t passes)
{
    gr::filter::kernel::fir_filter_ccc kernel(taps);
    const volk::vector<gr_complex> in(signal.data(), signal.data() + signal.size());
    volk::vector<gr_complex> out((in.size() - taps.size()) / period + 1);
    const double speed = rate(out.size() * period, passes, [&] {
        kernel.filterNdec(out.data(), in.data(), out.size(), period);
    });
    return py::make_tuple(speed, sample_array(out.size(), out.data()));
}

//! Returns the rate, and the mean power of one more pass's output.
py::tuple clean(size_t pulse_length,
                double samples_per_bit,
                double oversampling,
                const sample_array& signal,
                size_t passes)
{
    front_end kernel({ samples_per_bit, oversampling, pulse_length, true });
    const volk::vector<gr_complex> in(signal.data(), signal.data() + signal.size());
    const auto pass = [&](auto take) {
        for (size_t done = 0; done < in.size(); take(kernel.read())) {
            done += kernel.write(&in[done], in.size() - done);
        }
    };
    const double speed = rate(in.size(), passes, [&] { pass([](auto) {}); });
    double energy = 0;
    pass([&](front_end::span out) {
        std::for_each_n(out.samples, out.count, [&](auto x) { energy += std::norm(x); });
    });
    return py::make_tuple(speed, energy / in.size());
}

py::tuple transmitter(const samples& pulse,
                      size_t samples_per_bit,
                      double oversampling,
                      const std::vector<uint8_t>& bits,
                      size_t passes)
{
    pulse_train kernel(pulse, samples_per_bit, oversampling);
    volk::vector<gr_complex> out(bits.size() * samples_per_bit);
    const double speed = rate(out.size(), passes, [&] {
        for (size_t taken = 0, done = 0; done < out.size();) {
            const auto step = kernel.generate(bits.data() + taken,
                                              bits.size() - taken,
                                              &out[done],
                                              std::min(call_size, out.size() - done));
            taken += step.bits;
            done += step.samples;
        }
    });
    return py::make_tuple(speed, sample_array(out.size(), out.data()));
}

//! Returns the rate, the bits of the last pass, and how many came before them.
py::tuple receiver(const samples& pulse,
                   double samples_per_bit,
                   double oversampling,
                   const sample_array& signal,
                   size_t passes)
{
    pulse_receiver kernel(pulse, { samples_per_bit, oversampling });
    const volk::vector<gr_complex> in(signal.data(), signal.data() + signal.size());
    std::vector<bit_decision> decisions;
    size_t earlier = 0;
    const double speed = rate(in.size(), passes, [&] {
        earlier += decisions.size();
        decisions.clear();
        for (size_t done = 0; done < in.size(); done += call_size) {
            kernel.process(&in[done], std::min(call_size, in.size() - done), decisions);
        }
    });
    std::vector<int> bits;
    for (const auto& decision : decisions) {
        bits.push_back(decision.locked ? decision.mark : -1);
    }
    return py::make_tuple(speed, bits, earlier);
}

} // namespace

PYBIND11_MODULE(timed_kernels, module)
{
    module.def("phaser", phaser);
    module.def("fft_filter", fft_filter);
    module.def("liquid", liquid);
    module.def("decimating_fir", decimating_fir);
    module.def("front_end", clean);
    module.def("transmitter", transmitter);
    module.def("receiver", receiver);
    bind_joint(module);
}
