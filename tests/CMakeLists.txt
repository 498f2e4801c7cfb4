# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(bench)
add_subdirectory(kernels)
add_subdirectory(release)

# The test programs are no part of the default build, so ctest builds them first.
add_test(NAME build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR}
    --target all kernel_tests release_programs)
set_tests_properties(build PROPERTIES FIXTURES_SETUP built)

add_test(NAME kernels COMMAND kernel_tests --report_level=short)
set_tests_properties(kernels PROPERTIES FIXTURES_REQUIRED built)

# One test for each folder of Python tests, and for each file that stands beside them.
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py */test_*.py)
list(TRANSFORM entries REPLACE "/.*" "")
list(REMOVE_DUPLICATES entries)
foreach(entry IN LISTS entries)
    string(REGEX REPLACE "^test_|\\.py$" "" name ${entry})
    add_test(NAME ${name}
        COMMAND ${PROJECT_SOURCE_DIR}/scripts/pytest ${PROJECT_BINARY_DIR} tests/${entry})
    set_tests_properties(${name} PROPERTIES FIXTURES_REQUIRED built)
endforeach()
