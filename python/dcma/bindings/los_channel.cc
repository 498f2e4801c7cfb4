// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/los_channel.h>

static const binding bind_los_channel([](py::module_& module) {
    using gr::dcma::los_channel;
    block_class<los_channel>(module, "los_channel")
        .def(py::init(&los_channel::make))
        .def("_set_gains", &los_channel::set_gains, without_gil())
        .def("_set_noise_powers", &los_channel::set_noise_powers, without_gil());
});
