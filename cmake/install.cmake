# SPDX-License-Identifier: GPL-3.0-or-later
# Installs all but the library and the Python package, which have their own rules.
install(DIRECTORY grc/ DESTINATION ${DCMA_DATA_DIR}/gnuradio/grc/blocks
    FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY apps/flowgraphs/ DESTINATION ${DCMA_DATA_DIR}/gnuradio/examples/dcma
    FILES_MATCHING PATTERN "*.grc")
install(FILES README.md CONTRIBUTING.md MANIFEST.md LICENSE
    DESTINATION ${DCMA_DATA_DIR}/doc/gr-dcma OPTIONAL)
install(DIRECTORY docs DESTINATION ${DCMA_DATA_DIR}/doc/gr-dcma)

# pip writes its own command and does its own uninstall, and a wheel serves only Python.
if(SKBUILD)
    return()
endif()

dcma_relative_path(site_from_bin ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
configure_file(apps/dcma apps/dcma @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/apps/dcma TYPE BIN)

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-dcma)
write_basic_package_version_file(gnuradio-dcmaConfigVersion.cmake
    COMPATIBILITY SameMajorVersion)
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT gnuradio-dcmaTargets NAMESPACE gnuradio:: DESTINATION ${package_dir})
install(FILES cmake/gnuradio-dcmaConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-dcmaConfigVersion.cmake DESTINATION ${package_dir})

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake VERBATIM)
