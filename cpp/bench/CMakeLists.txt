find_package(benchmark CONFIG QUIET)
if(NOT benchmark_FOUND)
  # The library's own package has its version in its name, which only the headers' package knows.
  unpack_debian_packages(prefix libbenchmark-dev)
  if(prefix)
    file(GLOB archive "${prefix}/../libbenchmark-dev_*.deb")
    execute_process(COMMAND dpkg-deb --field "${archive}" Depends OUTPUT_VARIABLE depends)
    string(REGEX MATCH "libbenchmark[0-9][a-z0-9.]*" library "${depends}")
    unpack_debian_packages(prefix libbenchmark-dev ${library})
    find_package(benchmark CONFIG QUIET PATHS "${prefix}")
  endif()
endif()
if(NOT benchmark_FOUND)
  message(FATAL_ERROR "Google Benchmark was not found. Install it (conda: benchmark, "
                      "Homebrew: google-benchmark, apt: libbenchmark-dev), or set benchmark_DIR.")
endif()

file(GLOB bench_sources CONFIGURE_DEPENDS *.cpp)
add_executable(fiedler_bench ${bench_sources})
target_include_directories(fiedler_bench PRIVATE ../tests)
target_link_libraries(fiedler_bench PRIVATE fiedler benchmark::benchmark_main)

# Version 1.8 began to want a unit.
set(least_time 0.05)
if(benchmark_VERSION VERSION_GREATER_EQUAL 1.8)
  set(least_time 0.05s)
endif()
add_test(NAME micro_benchmarks COMMAND fiedler_bench --benchmark_min_time=${least_time})
set_tests_properties(micro_benchmarks PROPERTIES LABELS bench RUN_SERIAL ON)
