// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/pulse_detector.h>
#include <gnuradio/dcma/types.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::dcma;
    py::module_::import("gnuradio.gr"); // registers the base classes

    py::enum_<modulation>(module, "modulation")
        .value("ook", modulation::ook)
        .value("dook", modulation::dook);
    py::enum_<detector>(module, "detector")
        .value("envelope", detector::envelope)
        .value("coherent", detector::coherent);
    block_class<pulse_detector>(module, "pulse_detector")
        .def("set_threshold",
             &pulse_detector::set_threshold,
             py::arg("threshold"),
             "Fix the threshold, or make it automatic with None. Safe while running.",
             without_gil())
        .def("threshold",
             &pulse_detector::threshold,
             "The threshold in use. An automatic one is infinite until the first lock.",
             without_gil())
        .def("locked",
             &pulse_detector::locked,
             "Whether the last bit was decided in lock.");

    for (const auto bind : binding::all()) {
        bind(module);
    }
}
