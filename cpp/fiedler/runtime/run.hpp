#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <map>
#include <string>

namespace fiedler {

// Hears the share of the work that is done, on the calling thread. It stops the work by throwing.
using Observer = std::function<void(double done)>;

// The threads and the observer of every core call made on this thread while the scope lives.
// Nothing global changes: OpenMP's thread count belongs to the calling thread, and is put back.
class RunScope {
 public:
  explicit RunScope(int n_threads, Observer observer = {});  // 0 threads: OpenMP's default
  ~RunScope();
  RunScope(const RunScope&) = delete;
  RunScope& operator=(const RunScope&) = delete;

  const std::map<std::string, double>& phase_seconds() const { return phase_seconds_; }

 private:
  friend void checkpoint();
  friend void report_progress(double done);
  friend class Phase;

  Observer observer_;
  RunScope* outer_;
  int outer_threads_;
  double done_ = 0;
  std::chrono::steady_clock::time_point last_heard_;
  std::map<std::string, double> phase_seconds_;
};

// Lets the observer run, at most twenty times a second. Does nothing on worker threads.
void checkpoint();

// For loops whose steps take less time than a look at the clock.
inline void checkpoint_at(std::ptrdiff_t step) {
  constexpr std::ptrdiff_t kSteps = 1 << 16;  // some milliseconds, even if each misses the cache
  if (step % kSteps == kSteps - 1) checkpoint();
}

// A checkpoint that also moves the progress forward, to `done` in [0, 1].
void report_progress(double done);

// Books its own lifetime to the named phase of the current run. Phases do not nest, and each
// begins with a checkpoint.
class Phase {
 public:
  explicit Phase(const char* name);
  ~Phase();
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

 private:
  double* total_;
  std::chrono::steady_clock::time_point start_;
};

}  // namespace fiedler
