# A toolchain file for the Clang of the `ziglang` package, which brings libc++ and the system
# headers of Windows and macOS. It builds for FIEDLER_TARGET on any of the three systems.
set(FIEDLER_TARGET x86_64-windows-gnu CACHE STRING "Zig's name of the target, such as aarch64-macos")
if(NOT FIEDLER_ZIG)
  find_program(Python_EXECUTABLE NAMES python python3 REQUIRED)
  execute_process(COMMAND "${Python_EXECUTABLE}" -c "import ziglang; print(ziglang.__path__[0])"
                  OUTPUT_VARIABLE zig_folder OUTPUT_STRIP_TRAILING_WHITESPACE
                  COMMAND_ERROR_IS_FATAL ANY)
  find_program(FIEDLER_ZIG zig PATHS "${zig_folder}" NO_DEFAULT_PATH REQUIRED)
endif()
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES FIEDLER_TARGET FIEDLER_ZIG)

if(FIEDLER_TARGET MATCHES macos)
  set(zig_system Darwin)
else()
  set(zig_system Windows)
endif()
# Setting CMAKE_SYSTEM_NAME makes CMake cross-compile, even if the name is that of the host.
if(NOT zig_system STREQUAL CMAKE_HOST_SYSTEM_NAME)
  set(CMAKE_SYSTEM_NAME ${zig_system})
endif()

set(CMAKE_CXX_COMPILER "${FIEDLER_ZIG}" c++ -target ${FIEDLER_TARGET})
set(CMAKE_AR "${FIEDLER_ZIG}")
set(CMAKE_USER_MAKE_RULES_OVERRIDE "${CMAKE_CURRENT_LIST_DIR}/zig_archive.cmake")

# Zig has no OpenMP runtime.
set(CMAKE_DISABLE_FIND_PACKAGE_OpenMP ON)
