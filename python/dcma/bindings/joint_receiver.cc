// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/joint_receiver.h>

static const binding bind_joint_receiver([](py::module_& module) {
    using gr::dcma::joint_receiver;
    block_class<joint_receiver>(module, "joint_receiver")
        .def(py::init(&joint_receiver::make))
        .def(py::init(&joint_receiver::make_for_packets))
        .def("locked", &joint_receiver::locked);
});
