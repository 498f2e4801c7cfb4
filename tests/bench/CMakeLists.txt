# SPDX-License-Identifier: GPL-3.0-or-later
# Linked by name, so that liquid-dsp need only be there when the benchmarks are built.
find_package(pybind11 REQUIRED)
pybind11_add_module(bench EXCLUDE_FROM_ALL NO_EXTRAS timed_joint.cc timed_kernels.cc)
target_link_libraries(bench PRIVATE dcma-kernels gnuradio::gnuradio-filter liquid)
set_target_properties(bench PROPERTIES
    OUTPUT_NAME timed_kernels LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/site)
