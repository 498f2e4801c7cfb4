# SPDX-License-Identifier: GPL-3.0-or-later
# Each folder is a target whose include path holds only that folder and those it names,
# so an include that points up or sideways does not compile.
function(dcma_folder folder)
    string(REPLACE "/" "-" name ${folder})
    set(view ${CMAKE_CURRENT_BINARY_DIR}/views/${name})
    cmake_path(GET folder PARENT_PATH parent)
    file(MAKE_DIRECTORY ${view}/${parent})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${view}/${folder} SYMBOLIC)

    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
    add_library(dcma-${name} STATIC ${sources})
    # One unit, since most files cost less to compile than the standard headers that they read.
    set_target_properties(dcma-${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(dcma-${name} PUBLIC ${view})
    target_link_libraries(dcma-${name} PUBLIC ${ARGN})
    # Without C's recovery of infinities, complex products inline and vectorise.
    target_compile_options(dcma-${name} PRIVATE
        -fcx-limited-range -fno-math-errno -fno-trapping-math -fopenmp-simd)
endfunction()

dcma_folder(core gnuradio::gnuradio-runtime Volk::volk)
dcma_folder(dsp dcma-core gnuradio::gnuradio-fft PkgConfig::FFTW3F)
dcma_folder(modem dcma-dsp)
dcma_folder(framing dcma-modem gnuradio::gnuradio-digital gnuradio::gnuradio-fec)
dcma_folder(frontend dcma-dsp)
dcma_folder(sync dcma-modem)
dcma_folder(channel dcma-dsp)
dcma_folder(sim dcma-dsp)

set(receiver_parts dcma-framing dcma-frontend dcma-sync dcma-channel)
dcma_folder(rx/rake ${receiver_parts})
dcma_folder(rx/stream dcma-rx-rake)
dcma_folder(rx/burst dcma-rx-rake)
dcma_folder(rx/joint ${receiver_parts})

add_library(dcma-kernels INTERFACE)
target_link_libraries(dcma-kernels INTERFACE dcma-rx-stream dcma-rx-burst dcma-rx-joint dcma-sim)

# The blocks are compiled as one unit, since GNU Radio's headers cost more than any of them.
file(GLOB block_sources CONFIGURE_DEPENDS blocks/*.cc)
add_library(gnuradio-dcma SHARED ${block_sources})
set_target_properties(gnuradio-dcma PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(gnuradio-dcma
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(gnuradio-dcma PUBLIC gnuradio::gnuradio-runtime PRIVATE dcma-kernels)

# GCC exports the functions that it clones for each vector width, however they are marked.
target_link_options(dcma-core INTERFACE LINKER:--exclude-libs,ALL)

# A minor release keeps programs compiling, but not linking: make() gains arguments.
# A wheel cannot hold the symbolic links that a version brings.
if(NOT SKBUILD)
    set_target_properties(gnuradio-dcma PROPERTIES
        VERSION ${PROJECT_VERSION}
        SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
endif()
install(TARGETS gnuradio-dcma EXPORT gnuradio-dcmaTargets
    LIBRARY DESTINATION ${DCMA_LIBRARY_DIR}
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
