// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/transmitter.h>

static const binding bind_transmitter([](py::module_& module) {
    using gr::dcma::transmitter;
    block_class<transmitter>(module, "transmitter")
        .def(py::init(&transmitter::make))
        .def("_set_pulse", &transmitter::set_pulse, without_gil());
});
