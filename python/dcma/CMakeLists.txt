# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)

# The build tree holds an importable gnuradio.dcma: the compiled module, and links to
# the Python sources, so that editing those needs no build.
set(package ${PROJECT_BINARY_DIR}/site/gnuradio/dcma)
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py */__init__.py)
list(TRANSFORM entries REPLACE "/.*" "")
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-dcma)
# No sample passes through the bindings, and optimising them doubles the build time.
target_compile_options(_native PRIVATE -O0)
target_precompile_headers(_native PRIVATE bindings/bindings.h)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
