// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/packet_transmitter.h>

namespace {

using gr::dcma::packet_transmitter;

//! Waits in short slices, so that Ctrl-C gets through.
bool send(packet_transmitter& block, const std::string& bytes, double timeout)
{
    using seconds = std::chrono::duration<double>;
    constexpr double slice = 0.1;
    const std::vector<uint8_t> payload(bytes.begin(), bytes.end());
    for (; !PyErr_CheckSignals(); timeout -= slice) {
        const py::gil_scoped_release release;
        const auto start = std::chrono::steady_clock::now();
        const bool sent = block.send(payload, std::min(timeout, slice));
        const bool gave_up = std::chrono::steady_clock::now() - start < seconds(slice);
        if (sent || gave_up || timeout <= slice) {
            return sent;
        }
    }
    throw py::error_already_set();
}

} // namespace

static const binding bind_packet_transmitter([](py::module_& module) {
    block_class<packet_transmitter>(module, "packet_transmitter")
        .def(py::init(&packet_transmitter::make))
        .def("_send", &send)
        .def("_set_code", &packet_transmitter::set_code, without_gil())
        .def("finish",
             &packet_transmitter::finish,
             "End the stream after the queue.",
             without_gil())
        .def("refused",
             &packet_transmitter::refused,
             "How many messages have been refused.");
});
