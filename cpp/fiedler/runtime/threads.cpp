#include "fiedler/runtime/threads.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <cstring>
#include <limits>
#include <thread>

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif
#ifndef _WIN32
#include <pthread.h>
#endif

namespace fiedler {

#ifdef _OPENMP

int thread_count() { return std::min(omp_get_max_threads(), omp_get_thread_limit()); }

void set_thread_count(int count) { omp_set_num_threads(count); }

bool is_in_openmp_region() { return omp_in_parallel() != 0; }

#else

namespace {

thread_local int requested_threads = 0;  // 0 until set_thread_count is called

// The positive integer with which an environment variable begins, or else `fallback`.
int count_from_environment(const char* name, int fallback) {
  const char* text = std::getenv(name);
  if (text == nullptr) return fallback;
  int count = 0;
  std::from_chars(text + std::strspn(text, " \t"), text + std::strlen(text), count);
  return count > 0 ? count : fallback;
}

int available_cores() {
#ifdef __linux__
  cpu_set_t cores{};
  if (sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

}  // namespace

int thread_count() {
  static const int by_default = count_from_environment("OMP_NUM_THREADS", available_cores());
  static const int limit =
      count_from_environment("OMP_THREAD_LIMIT", std::numeric_limits<int>::max());
  return std::min(requested_threads > 0 ? requested_threads : by_default, limit);
}

void set_thread_count(int count) { requested_threads = count; }

bool is_in_openmp_region() { return false; }

#endif

void leave_the_callers_place() {
#if defined(_OPENMP) && defined(__linux__)
  if (omp_get_proc_bind() == omp_proc_bind_false) return;
  cpu_set_t cores{};
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::array<int, CPU_SETSIZE> ids{};
    const int n_ids = omp_get_place_num_procs(place);
    if (n_ids > CPU_SETSIZE) return;
    omp_get_place_proc_ids(place, ids.data());
    for (int k = 0; k < n_ids; ++k) CPU_SET(ids[k], &cores);
  }
  sched_setaffinity(0, sizeof(cores), &cores);
#endif
}

void release_workers_before_fork() {
#if defined(_OPENMP) && !defined(__clang__) && !defined(_WIN32)
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}

}  // namespace fiedler
