// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/receiver.h>

static const binding bind_receiver([](py::module_& module) {
    using gr::dcma::receiver;
    block_class<receiver, gr::dcma::pulse_detector>(module, "receiver")
        .def(py::init(&receiver::make))
        .def("_set_pulse", &receiver::set_pulse, without_gil())
        .def("_response", &receiver::response, without_gil());
});
