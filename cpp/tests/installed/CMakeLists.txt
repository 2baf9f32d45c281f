# A user's project, which builds the example against the installed library.
cmake_minimum_required(VERSION 3.21)
project(fiedler_user LANGUAGES CXX)

find_package(fiedler 0.1 REQUIRED)
# The example is copied so that it cannot include the headers that lie beside it in the sources.
configure_file(../../example.cpp example.cpp COPYONLY)
add_executable(example "${PROJECT_BINARY_DIR}/example.cpp")
target_link_libraries(example PRIVATE fiedler::fiedler)
