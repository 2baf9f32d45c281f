cmake_minimum_required(VERSION 3.21)
file(STRINGS python/fiedler_sgl/__init__.py version REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version}")
project(fiedler_sgl VERSION ${version} LANGUAGES CXX)

# option() reads the "2" that scikit-build-core sets as OFF.
set(for_wheel OFF)
if(SKBUILD)
  set(for_wheel ON)
endif()
option(FIEDLER_PYTHON "Build the Python module" ${for_wheel})
string(COMPARE EQUAL "${SKBUILD_STATE}" wheel built_once)
option(FIEDLER_UNITY "Join the sources: faster to build once, slower after an edit" ${built_once})
option(FIEDLER_TESTS "Build the C++ tests" OFF)
option(FIEDLER_BENCH "Build the C++ micro-benchmarks" OFF)
option(FIEDLER_SANITIZE "Use the address and undefined-behaviour sanitizers" OFF)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_EXTENSIONS OFF)

if(MSVC)
  message(FATAL_ERROR "The core uses the vector extension of GCC and Clang, so MSVC cannot compile "
                      "it. On Windows, use `pip install .`, or see docs/building.md.")
endif()
if(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # See GCC's bug 54412.
  message(FATAL_ERROR "GCC for Windows misaligns AVX values on the stack, so the core would crash. "
                      "Use `pip install .`, which compiles with Clang, or see docs/building.md.")
endif()

include(cmake/Dependencies.cmake)
include(cmake/OpenMP.cmake)
find_package(Threads REQUIRED)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/fiedler/*.cpp)
add_library(fiedler STATIC ${core_sources})
add_library(fiedler::fiedler ALIAS fiedler)
set_target_properties(fiedler PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_features(fiedler PUBLIC cxx_std_20)
target_include_directories(fiedler PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp>")
target_link_libraries(fiedler PUBLIC Eigen3::Eigen
                              PRIVATE $<BUILD_INTERFACE:Spectra::Spectra> Threads::Threads)
if(OpenMP_CXX_FOUND)
  target_link_libraries(fiedler PUBLIC OpenMP::OpenMP_CXX)
else()
  if(NOT CMAKE_DISABLE_FIND_PACKAGE_OpenMP)
    message(WARNING "OpenMP was not found. The core's loops will use all cores, but its recursions "
                    "will use one. To change that, install LLVM's OpenMP (apt: libomp-dev, "
                    "Homebrew: libomp) and build again.")
  endif()
  # The `omp simd` loops need no runtime.
  target_compile_options(fiedler PUBLIC -fopenmp-simd)
endif()
# The core decides what runs in parallel; Eigen's own threads would nest inside it.
target_compile_definitions(fiedler PUBLIC EIGEN_DONT_PARALLELIZE)
# Vectors are passed only to inlined functions, so their calling convention does not matter.
target_compile_options(fiedler PUBLIC -Wno-psabi)
target_compile_options(fiedler PRIVATE -Wall -Wextra -fno-math-errno -ffp-contract=fast)
target_precompile_headers(fiedler PRIVATE <Eigen/Core> <algorithm> <chrono> <functional> <map> <vector>)

# Compiled separately, each file would spend most of its time on the same templates of Eigen.
# Two files of one group must not define the same private name.
set_target_properties(fiedler PROPERTIES UNITY_BUILD ${FIEDLER_UNITY} UNITY_BUILD_MODE GROUP)
file(GLOB_RECURSE solver_sources cpp/fiedler/solvers/*.cpp)
file(GLOB_RECURSE sampler_sources cpp/fiedler/sampler/*.cpp)
file(GLOB_RECURSE network_sources cpp/fiedler/networks/*.cpp)
set_source_files_properties(${core_sources} PROPERTIES UNITY_GROUP parts)
set_source_files_properties(${solver_sources} PROPERTIES UNITY_GROUP solvers)
set_source_files_properties(${sampler_sources} PROPERTIES UNITY_GROUP sampler)
set_source_files_properties(${network_sources} PROPERTIES UNITY_GROUP networks)
set_source_files_properties(cpp/fiedler/linalg/backend.cpp cpp/fiedler/spectral/lanczos.cpp
                            PROPERTIES UNITY_GROUP eigensolvers)

if(FIEDLER_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(fiedler PUBLIC ${sanitizers})
  target_link_options(fiedler PUBLIC ${sanitizers})
endif()

if(FIEDLER_PYTHON)
  find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE fiedler)
  # With this alignment, a row of probe vectors takes two cache lines and not three. It changes how
  # Eigen frees memory, so it is not imposed on C++ programs, whose other libraries may use Eigen.
  target_compile_definitions(fiedler PUBLIC EIGEN_MAX_ALIGN_BYTES=64)
  # Compiled separately, each file would spend most of its time on the same templates of pybind11.
  if(NOT DEFINED CMAKE_UNITY_BUILD)
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  # The bindings only convert arguments.
  target_compile_options(_core PRIVATE $<$<CONFIG:Release>:-O1>)
  install(TARGETS _core DESTINATION fiedler_sgl COMPONENT python)
endif()

if(NOT SKBUILD)
  include(cmake/Install.cmake)
endif()

if(FIEDLER_TESTS OR FIEDLER_BENCH)
  enable_testing()
endif()
if(FIEDLER_TESTS)
  add_subdirectory(cpp/tests)
endif()
if(FIEDLER_BENCH)
  add_subdirectory(cpp/bench)
endif()
