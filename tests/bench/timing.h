// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/gr_complex.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <ctime>

namespace py = pybind11;

using sample_array = py::array_t<gr_complex, py::array::c_style | py::array::forcecast>;

constexpr size_t call_size = 16384; // samples per call

inline double seconds(clockid_t clock)
{
    timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

inline double cpu_seconds() { return seconds(CLOCK_THREAD_CPUTIME_ID); }

//! Samples a second over all passes but the first, which warms up.
template <typename Pass>
double rate(size_t samples_a_pass, size_t passes, Pass pass)
{
    pass();
    const double start = cpu_seconds();
    for (size_t i = 0; i < passes; i++) {
        pass();
    }
    return samples_a_pass * passes / (cpu_seconds() - start);
}

void bind_joint(py::module_& module);
