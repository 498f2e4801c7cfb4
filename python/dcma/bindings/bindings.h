// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/sync_block.h>

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

//! The Python class of a block. Base is gr::block or gr::sync_block.
template <typename Block, typename Base = gr::block>
using block_class = py::class_<Block, Base, std::shared_ptr<Block>>;

//! For a method that takes a block's lock, which a thread in need of the GIL may hold.
using without_gil = py::call_guard<py::gil_scoped_release>;

//! A static binding adds one block's class to the module when that is imported.
struct binding {
    using function = void (*)(py::module_&);

    explicit binding(function bind) { all().push_back(bind); }

    static std::vector<function>& all()
    {
        static std::vector<function> functions;
        return functions;
    }
};
