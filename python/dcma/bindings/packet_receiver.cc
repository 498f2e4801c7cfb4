// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/packet_receiver.h>

static const binding bind_packet_receiver([](py::module_& module) {
    using gr::dcma::packet_receiver;
    block_class<packet_receiver>(module, "packet_receiver")
        .def(py::init(&packet_receiver::make))
        .def("_set_code", &packet_receiver::set_code, without_gil())
        .def("_response", &packet_receiver::response, without_gil());
});
