// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/error_counter.h>

static const binding bind_error_counter([](py::module_& module) {
    using gr::dcma::error_counter;
    block_class<error_counter>(module, "error_counter")
        .def(py::init(&error_counter::make))
        .def("bits",
             &error_counter::bits,
             "How many bits have been compared.",
             without_gil())
        .def("errors", &error_counter::errors, "How many bits were wrong.", without_gil())
        .def("lag",
             &error_counter::lag,
             "The bits by which the received stream is late.",
             without_gil());
});
