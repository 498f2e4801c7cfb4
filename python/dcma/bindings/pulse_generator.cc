// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/pulse_generator.h>

static const binding bind_pulse_generator([](py::module_& module) {
    using gr::dcma::pulse_generator;
    block_class<pulse_generator>(module, "pulse_generator")
        .def(py::init(&pulse_generator::make));
});
