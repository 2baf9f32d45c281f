#pragma once

// The calls into OpenMP's runtime, and what they mean in a core that is built without it.

#ifdef _OPENMP
#include <omp.h>
#endif

// GNU OpenMP's pool does not survive fork: the child waits for workers that it does not have.
// LLVM's starts a new pool by itself.
#if defined(_OPENMP) && defined(__unix__) && !defined(__clang__)
#define FIEDLER_GNU_OPENMP
#include <pthread.h>
#endif

namespace fiedler {

#ifdef _OPENMP
inline constexpr bool kHasOpenMp = true;
inline int thread_count() { return omp_get_max_threads(); }
inline void set_thread_count(int count) { omp_set_num_threads(count); }
#else
inline constexpr bool kHasOpenMp = false;
inline int thread_count() { return 1; }
inline void set_thread_count(int /*count*/) {}
#endif

inline void release_workers_before_fork() {
#ifdef FIEDLER_GNU_OPENMP
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif
}

}  // namespace fiedler
