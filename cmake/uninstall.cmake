# SPDX-License-Identifier: GPL-3.0-or-later
# Run in the build folder: removes the files of its last install, and their byte code.
cmake_minimum_required(VERSION 3.25)

if(NOT EXISTS ${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt)
    message(FATAL_ERROR "Nothing has been installed from ${CMAKE_CURRENT_BINARY_DIR}")
endif()

# Python would import an empty gnuradio/dcma, so the module's own folders have to go.
function(remove_if_ours_and_empty folder)
    file(GLOB contents ${folder}/*)
    if(NOT contents AND folder MATCHES "/(gnuradio/(examples/)?|doc/gr-|cmake/gnuradio-)dcma(/|$)")
        file(REMOVE_RECURSE ${folder})
        cmake_path(GET folder PARENT_PATH parent)
        remove_if_ours_and_empty(${parent})
    endif()
endfunction()

file(STRINGS ${CMAKE_CURRENT_BINARY_DIR}/install_manifest.txt paths ENCODING UTF-8)
list(TRANSFORM paths PREPEND "$ENV{DESTDIR}")
foreach(path IN LISTS paths)
    message(STATUS "Removing: ${path}")
    file(REMOVE ${path})
    if(EXISTS ${path})
        message(FATAL_ERROR "Cannot remove ${path}; uninstall as the user who installed it")
    endif()
    cmake_path(GET path PARENT_PATH folder)
    if(path MATCHES "\\.py$")
        file(REMOVE_RECURSE ${folder}/__pycache__)
    endif()
    remove_if_ours_and_empty(${folder})
endforeach()
