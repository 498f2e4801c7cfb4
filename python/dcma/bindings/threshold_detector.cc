// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/threshold_detector.h>

static const binding bind_threshold_detector([](py::module_& module) {
    using gr::dcma::threshold_detector;
    block_class<threshold_detector, gr::dcma::pulse_detector>(module,
                                                              "threshold_detector")
        .def(py::init(&threshold_detector::make));
});
