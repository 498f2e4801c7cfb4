// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/joint_receiver.h>

static const binding bind_joint_receiver([](py::module_& module) {
    using gr::dcma::joint_receiver;
    block_class<joint_receiver>(module, "joint_receiver")
        .def(py::init(&joint_receiver::make))
        .def(py::init(&joint_receiver::make_for_packets))
        .def("_set_codes", &joint_receiver::set_codes, without_gil())
        .def("_response", &joint_receiver::response, without_gil())
        .def("locked",
             &joint_receiver::locked,
             "For each code, whether its last bit was decided in lock.",
             without_gil());
});
