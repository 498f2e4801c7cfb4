# SPDX-License-Identifier: GPL-3.0-or-later
# Modules share classes only through the same pybind11, so take the one beside GNU Radio,
# before any that pip or conda has put in the way.
get_target_property(gnuradio_headers gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
cmake_path(GET gnuradio_headers PARENT_PATH pybind11_ROOT)
find_package(pybind11 REQUIRED)

# The build tree holds an importable gnuradio.dcma: the compiled module, and links to
# the Python sources, so that editing those needs no build.
set(package ${PROJECT_BINARY_DIR}/site/gnuradio/dcma)
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
    *.py *.pyi py.typed */__init__.py)
list(TRANSFORM entries REPLACE "/.*" "")
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${package}/${entry} SYMBOLIC)
endforeach()
# This puts the build tree ahead of a copy that is installed beside GNU Radio.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/site/gnuradio/__init__.py CONTENT
    "from pkgutil import extend_path\n\n__path__ = extend_path(__path__, __name__)\n")

file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${binding_sources})
target_link_libraries(_native PRIVATE gnuradio-dcma dcma-frontend)
# No sample passes through the bindings, and optimising them doubles the build time.
target_compile_options(_native PRIVATE -O0)
set_target_properties(_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})

dcma_relative_path(library_from_package ${DCMA_PYTHON_DIR} ${DCMA_LIBRARY_DIR})
set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN/${library_from_package})
install(TARGETS _native LIBRARY DESTINATION ${DCMA_PYTHON_DIR})
install(DIRECTORY ./ DESTINATION ${DCMA_PYTHON_DIR}
    FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN py.typed
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
