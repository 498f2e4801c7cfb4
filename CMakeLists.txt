# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.25)

# The version stands once, in the Python package.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/dcma/__init__.py)
file(STRINGS python/dcma/__init__.py version REGEX "^__version__ = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(gr-dcma VERSION ${version} LANGUAGES C CXX
    DESCRIPTION "Dispersion Code Multiple Access for GNU Radio 3.10")

option(DCMA_WERROR "Treat compiler warnings as errors" OFF)
set(DCMA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${DCMA_WERROR}>:-Werror>)
if(DCMA_SANITIZE)
    add_compile_options(
        -fsanitize=${DCMA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
    add_link_options(-fsanitize=${DCMA_SANITIZE})
endif()

# GNU Radio 3.10 finds Python and Boost with modules that newer CMakes warn of.
foreach(policy CMP0148 CMP0167)
    if(POLICY ${policy})
        cmake_policy(SET ${policy} OLD)
    endif()
endforeach()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW3F REQUIRED IMPORTED_TARGET fftw3f)
include(cmake/layout.cmake)

add_subdirectory(lib)
add_subdirectory(lib/virtual_usrp)
add_subdirectory(python/dcma)
enable_testing()
add_subdirectory(tests)

include(cmake/install.cmake)
if(NOT SKBUILD)
    include(cmake/debian.cmake)
endif()
