# SPDX-License-Identifier: GPL-3.0-or-later
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(kernel_tests EXCLUDE_FROM_ALL ${sources})
target_link_libraries(kernel_tests PRIVATE
    dcma-kernels gnuradio-dcma gnuradio::gnuradio-blocks Boost::unit_test_framework)
target_compile_options(kernel_tests PRIVATE -O1)
target_precompile_headers(kernel_tests PRIVATE <boost/test/unit_test.hpp> <complex> <random>)
# It names the module before it includes Boost.Test.
set_source_files_properties(main.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
set_target_properties(kernel_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
