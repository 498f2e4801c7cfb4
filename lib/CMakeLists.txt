# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB kernel_sources CONFIGURE_DEPENDS kernels/*.cc)
add_library(dcma-kernels STATIC ${kernel_sources})
target_include_directories(dcma-kernels PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(dcma-kernels PUBLIC
    gnuradio::gnuradio-digital gnuradio::gnuradio-fec gnuradio::gnuradio-fft Volk::volk
    PRIVATE PkgConfig::FFTW3F)
# Without C's recovery of infinities, complex products inline and vectorise.
target_compile_options(dcma-kernels PRIVATE -fcx-limited-range -fno-math-errno -fopenmp-simd)

file(GLOB block_sources CONFIGURE_DEPENDS *.cc)
add_library(gnuradio-dcma SHARED ${block_sources})
target_include_directories(gnuradio-dcma PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(gnuradio-dcma PUBLIC gnuradio::gnuradio-runtime PRIVATE dcma-kernels)

# A wheel cannot hold the symbolic links that a version brings.
if(NOT SKBUILD)
    set_target_properties(gnuradio-dcma PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
install(TARGETS gnuradio-dcma EXPORT gnuradio-dcmaTargets
    LIBRARY DESTINATION ${DCMA_LIBRARY_DIR}
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
