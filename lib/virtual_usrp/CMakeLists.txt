# SPDX-License-Identifier: GPL-3.0-or-later
find_package(UHD 4.1 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(dcma-virtual-usrp MODULE ${sources})
set_target_properties(dcma-virtual-usrp PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(dcma-virtual-usrp SYSTEM PRIVATE ${UHD_INCLUDE_DIRS})
target_link_libraries(dcma-virtual-usrp PRIVATE dcma-sim ${UHD_LIBRARIES} ${CMAKE_DL_LIBS})
target_compile_definitions(dcma-virtual-usrp PRIVATE DCMA_BUILD_PYTHON="${PYTHON_EXECUTABLE}")
# Every UHD program loads the module, so it brings no library that it does not call.
target_link_options(dcma-virtual-usrp PRIVATE LINKER:--as-needed LINKER:--no-undefined)

# UHD loads each file that it finds in a module folder, so the module stands alone.
set_target_properties(dcma-virtual-usrp PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/site/gnuradio/dcma/uhd_modules)
if(DEFINED DCMA_PYTHON_DIR)
    install(TARGETS dcma-virtual-usrp LIBRARY DESTINATION ${DCMA_PYTHON_DIR}/uhd_modules)
endif()
