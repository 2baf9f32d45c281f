find_headers(DOCTEST_INCLUDE_DIR doctest/doctest.h doctest-dev HINTS ${package_prefixes})
if(NOT DOCTEST_INCLUDE_DIR)
  message(FATAL_ERROR "doctest was not found. Install it (conda and Homebrew: doctest, apt: "
                      "doctest-dev), or set DOCTEST_INCLUDE_DIR to its include folder.")
endif()

file(GLOB test_sources CONFIGURE_DEPENDS *.cpp)
add_executable(fiedler_tests ${test_sources})
target_include_directories(fiedler_tests SYSTEM PRIVATE "${DOCTEST_INCLUDE_DIR}")
target_link_libraries(fiedler_tests PRIVATE fiedler)
target_precompile_headers(fiedler_tests PRIVATE <Eigen/Core> <Eigen/SparseCore>)

file(GLOB suites CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.cpp)
foreach(suite IN LISTS suites)
  get_filename_component(name "${suite}" NAME_WE)
  add_test(NAME ${name} COMMAND fiedler_tests "--source-file=*${suite}")
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()

add_executable(fiedler_example ../example.cpp)
target_link_libraries(fiedler_example PRIVATE fiedler::fiedler)
add_test(NAME example COMMAND fiedler_example)
set_tests_properties(example PROPERTIES LABELS unit
                     PASS_REGULAR_EXPRESSION "^Kept 214 of 349 edges\nFiedler value 0\\.0")
