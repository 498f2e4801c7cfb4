# SPDX-License-Identifier: GPL-3.0-or-later
# Each release's C++ program, built against today's headers and library.
add_custom_target(release_programs)
file(GLOB programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */program.cc)
foreach(source IN LISTS programs)
    cmake_path(GET source PARENT_PATH version)
    add_executable(program-${version} EXCLUDE_FROM_ALL ${source})
    target_link_libraries(program-${version} PRIVATE gnuradio-dcma gnuradio::gnuradio-blocks)
    target_compile_options(program-${version} PRIVATE -O0)
    add_dependencies(release_programs program-${version})
endforeach()
