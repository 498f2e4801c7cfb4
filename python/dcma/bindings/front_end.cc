// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "frontend/front_end.h"

#include <pybind11/numpy.h>

namespace {

using gr::dcma::kernels::front_end;
using sample_array = py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;

py::tuple clean(front_end& front, const sample_array& samples, bool last)
{
    const size_t count = samples.size();
    sample_array out(count + front.look_ahead());
    size_t made = 0;
    double blanked = 0;
    const auto collect = [&] {
        const int64_t start = front.position();
        const auto next = front.read();
        blanked += next.count * (1 - front.weights().mean(start, next.count));
        std::copy_n(next.samples, next.count, out.mutable_data() + made);
        made += next.count;
    };
    for (size_t taken = 0; taken < count; collect()) {
        taken += front.write(samples.data() + taken, count - taken);
    }
    if (last) {
        front.flush();
        collect();
    }
    return py::make_tuple(out[py::slice(0, made, 1)], blanked);
}

std::vector<std::pair<float, float>> notches(const front_end& front)
{
    std::vector<std::pair<float, float>> edges;
    for (const auto& band : front.notches()) {
        edges.emplace_back(band.low, band.high);
    }
    return edges;
}

} // namespace

// Not a block, and not public: rx --plot shows with it what the receivers were given.
static const binding bind_front_end([](py::module_& module) {
    py::class_<front_end>(
        module, "front_end", "The receivers' front end, for one antenna.")
        .def(py::init([](double period, double oversampling, size_t pulse, bool packets) {
                 return front_end({ period, oversampling, pulse, packets });
             }),
             "Takes the samples per bit, the oversampling, the longest pulse's length, "
             "and "
             "whether the users send packets.")
        .def("clean",
             &clean,
             py::arg("samples"),
             py::arg("last") = false,
             "Takes the next samples. Returns those that are finished, and how many "
             "samples' worth of them was blanked.")
        .def("notches", &notches, "What is being excised: edges in cycles per sample.");
});
