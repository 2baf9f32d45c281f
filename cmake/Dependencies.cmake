# Defines the targets Eigen3::Eigen and Spectra::Spectra.
include("${CMAKE_CURRENT_LIST_DIR}/DebianPackage.cmake")

set(FIEDLER_SPECTRA_URL "https://github.com/yixuan/spectra/archive/refs/tags/v1.0.1.tar.gz"
    CACHE STRING "The archive of Spectra to fetch when none is installed")
set(FIEDLER_SPECTRA_SHA256 "919e3fbc8c539a321fd5a0766966922b7637cc52eb50a969241a997c733789f3"
    CACHE STRING "The SHA-256 that this archive must have")

# CMake searches none of these by itself. A conda environment need not be active: its Python may
# be called by its path.
set(package_prefixes $ENV{CONDA_PREFIX} $ENV{HOMEBREW_PREFIX})
if(Python_EXECUTABLE)
  get_filename_component(python_prefix "${Python_EXECUTABLE}/../.." ABSOLUTE)
  list(APPEND package_prefixes "${python_prefix}")
endif()

# No version is requested, since Eigen's package refuses any request with another major number.
find_package(Eigen3 CONFIG QUIET HINTS ${package_prefixes}
             PATH_SUFFIXES cmeel.prefix/share/eigen3/cmake)
if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later was not found. Install it (conda and Homebrew: eigen, "
                      "apt: libeigen3-dev), or set Eigen3_DIR to the folder of Eigen3Config.cmake.")
endif()
message(STATUS "Eigen ${Eigen3_VERSION}: ${Eigen3_DIR}")

# Unpacks the pinned archive into the build tree, and sets `variable` to its include folder.
function(fetch_spectra variable)
  set(folder "${CMAKE_BINARY_DIR}/spectra")
  message(STATUS "Fetching ${FIEDLER_SPECTRA_URL}")
  file(DOWNLOAD "${FIEDLER_SPECTRA_URL}" "${folder}/archive" STATUS status
       TLS_VERIFY ON INACTIVITY_TIMEOUT 60)
  list(POP_FRONT status failed reason)
  if(NOT failed)
    file(SHA256 "${folder}/archive" hash)
    string(TOLOWER "${FIEDLER_SPECTRA_SHA256}" expected)
    string(COMPARE NOTEQUAL "${hash}" "${expected}" failed)
    set(reason "its SHA-256 is ${hash}, not ${expected}")
  endif()
  if(failed)
    message(FATAL_ERROR "Spectra is not installed, and fetching ${FIEDLER_SPECTRA_URL} failed: "
                        "${reason}. Install Spectra 1.0 or later (conda: spectralib, Homebrew: "
                        "spectra, apt: libspectra-dev), or set SPECTRA_INCLUDE_DIR to the folder "
                        "that holds Spectra/SymEigsSolver.h.")
  endif()
  file(ARCHIVE_EXTRACT INPUT "${folder}/archive" DESTINATION "${folder}/${hash}")
  file(GLOB headers "${folder}/${hash}/*/include")
  set(${variable} "${headers}" CACHE PATH "" FORCE)
endfunction()

if(NOT TARGET Spectra::Spectra AND NOT SPECTRA_INCLUDE_DIR)
  find_package(Spectra 1.0 CONFIG QUIET HINTS ${package_prefixes})
endif()
if(TARGET Spectra::Spectra)
  message(STATUS "Spectra ${Spectra_VERSION}: ${Spectra_DIR}")
  return()
endif()

# This header was added in Spectra 1.0, so the search skips older versions.
set(spectra_header Spectra/DavidsonSymEigsSolver.h)
find_headers(SPECTRA_INCLUDE_DIR ${spectra_header} libspectra-dev HINTS ${package_prefixes})
if(NOT SPECTRA_INCLUDE_DIR)
  fetch_spectra(SPECTRA_INCLUDE_DIR)
endif()
if(NOT EXISTS "${SPECTRA_INCLUDE_DIR}/${spectra_header}")
  message(FATAL_ERROR "SPECTRA_INCLUDE_DIR is '${SPECTRA_INCLUDE_DIR}', which does not hold "
                      "${spectra_header}. Set it to the include folder of Spectra 1.0 or later.")
endif()
message(STATUS "Spectra: ${SPECTRA_INCLUDE_DIR}")
add_library(Spectra::Spectra INTERFACE IMPORTED)
target_include_directories(Spectra::Spectra INTERFACE "${SPECTRA_INCLUDE_DIR}")
