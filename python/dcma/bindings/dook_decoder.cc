// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/dook_decoder.h>

static const binding bind_dook_decoder([](py::module_& module) {
    using gr::dcma::dook_decoder;
    block_class<dook_decoder, gr::sync_block>(module, "dook_decoder")
        .def(py::init(&dook_decoder::make));
});
