# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed. Each part finds the others by a relative path, so an
# installed tree can be moved and needs no ldconfig.
#   DCMA_PYTHON_DIR    the gnuradio/dcma package
#   DCMA_LIBRARY_DIR   libgnuradio-dcma
#   DCMA_DATA_DIR      the share folder
include(GNUInstallDirs)

# The path from one installed folder to another.
function(dcma_relative_path result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from} OUTPUT_VARIABLE path)
    set(${result} ${path} PARENT_SCOPE)
endfunction()

if(SKBUILD)
    set(DCMA_PYTHON_DIR gnuradio/dcma)
    set(DCMA_LIBRARY_DIR ${DCMA_PYTHON_DIR})
    set(DCMA_DATA_DIR ${SKBUILD_DATA_DIR}/share)
    return()
endif()

# For /usr, GNU Radio proposes a folder that Debian's Python does not search.
if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version
        AND NOT DEFINED CACHE{GR_PYTHON_DIR})
    set(GR_PYTHON_DIR lib/python3/dist-packages)
endif()
set(DCMA_PYTHON_DIR ${GR_PYTHON_DIR}/gnuradio/dcma)
set(DCMA_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
set(DCMA_DATA_DIR ${CMAKE_INSTALL_DATADIR})
