#pragma once

// The number of threads that the core uses, and all its calls into OpenMP's runtime.
// Parallel loops run on the core's own workers, so they use all threads without OpenMP too.
// Only the recursions, which are OpenMP tasks, then run on one thread.
namespace fiedler {

#ifdef _OPENMP
inline constexpr bool kHasOpenMp = true;
#else
inline constexpr bool kHasOpenMp = false;
#endif

// The number of threads for parallel work that the calling thread starts. Until it is set, it is
// OMP_NUM_THREADS, or else the number of available cores. It never exceeds OMP_THREAD_LIMIT.
int thread_count();

// The setting applies only to the calling thread.
void set_thread_count(int count);

bool is_in_openmp_region();

// Under OMP_PROC_BIND, OpenMP binds the calling thread to one place (a set of cores), and a thread
// that it starts inherits the binding. This lets the new thread run on all of the user's places.
void leave_the_callers_place();

// Makes GNU OpenMP end its threads before each fork. Otherwise the child process would wait for
// threads that exist only in its parent. LLVM's OpenMP needs no such call.
void release_workers_before_fork();

}  // namespace fiedler
