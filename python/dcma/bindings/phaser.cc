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
             "Replace the taps, and the samples by which tags move (by default, to the "
             "middle tap). Safe while running. Bad taps raise, and leave the old ones in "
             "place.",
             without_gil())
        .def("taps", &phaser::taps, "The impulse response in use.", without_gil())
        .def("delay", &phaser::delay, "The samples by which tags move.", without_gil());
});
