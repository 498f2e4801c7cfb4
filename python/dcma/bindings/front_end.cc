// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include "frontend/front_end.h"

#include <pybind11/numpy.h>

namespace {

using gr::dcma::kernels::front_end;
using sample_array = py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;

sample_array clean(front_end& front, const sample_array& samples, bool last)
{
    const size_t count = samples.size();
    sample_array out(count + front.look_ahead() + front.ready());
    size_t made = 0;
    const auto collect = [&] {
        const auto next = front.read();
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
    return out[py::slice(0, made, 1)].cast<sample_array>();
}

} // namespace

// Not a block, and not public: rx --plot shows with it what the receivers were given.
static const binding bind_front_end([](py::module_& module) {
    py::class_<front_end>(
        module, "front_end", "The receivers' front end, for one antenna.")
        .def(py::init([](double period, double oversampling, size_t pulse, bool packets) {
                 return front_end({ period, oversampling, pulse, packets });
             }),
             "Takes the samples a bit, the oversampling, the longest pulse's length, and "
             "whether the users send packets.")
        .def("clean",
             &clean,
             py::arg("samples"),
             py::arg("last") = false,
             "Takes the next samples, and returns those that are finished.");
});
