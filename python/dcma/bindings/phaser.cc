// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/phaser.h>

static const binding bind_phaser([](py::module_& module) {
    using gr::dcma::phaser;
    block_class<phaser, gr::sync_block>(module, "phaser")
        .def(py::init(&phaser::make))
        .def("set_taps",
             &phaser::set_taps,
             py::arg("taps"),
             py::arg("delay") = py::none(),
             without_gil())
        .def("taps", &phaser::taps, without_gil())
        .def("delay", &phaser::delay, without_gil());
});
