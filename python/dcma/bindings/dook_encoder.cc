// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/dook_encoder.h>

static const binding bind_dook_encoder([](py::module_& module) {
    using gr::dcma::dook_encoder;
    block_class<dook_encoder, gr::sync_block>(module, "dook_encoder")
        .def(py::init(&dook_encoder::make));
});
