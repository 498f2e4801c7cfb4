// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/dcma/multipath_channel.h>

#include <pybind11/numpy.h>

namespace {

using gr::dcma::multipath_channel;

//! Arrays [antenna, transmitter, path], since there can be millions of paths.
void set_paths(multipath_channel& block,
               const py::array_t<std::complex<double>>& gains,
               const py::array_t<double>& delays,
               const py::array_t<double>& dopplers)
{
    const auto gain = gains.unchecked<3>();
    const auto delay = delays.unchecked<3>(), doppler = dopplers.unchecked<3>();
    std::vector<std::vector<multipath_channel::response>> responses(gain.shape(0));
    for (py::ssize_t i = 0; i < gain.shape(0); i++) {
        for (py::ssize_t k = 0; k < gain.shape(1); k++) {
            auto& paths = responses[i].emplace_back();
            paths.reserve(gain.shape(2));
            for (py::ssize_t p = 0; p < gain.shape(2); p++) {
                paths.push_back(
                    { gr_complex(gain(i, k, p)), delay(i, k, p), doppler(i, k, p) });
            }
        }
    }
    const py::gil_scoped_release release;
    block.set_responses(responses);
}

} // namespace

static const binding bind_multipath_channel([](py::module_& module) {
    block_class<multipath_channel>(module, "multipath_channel")
        .def(py::init(&multipath_channel::make))
        .def("_set_paths", &set_paths)
        .def("_set_gains", &multipath_channel::set_gains, without_gil())
        .def("_set_noise_powers", &multipath_channel::set_noise_powers, without_gil());
});
