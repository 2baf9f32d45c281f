#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <map>
#include <string>

namespace fiedler {

// Is called on the calling thread with the fraction of the work that is done. It can stop the work
// by throwing an exception.
using Observer = std::function<void(double done)>;

// Sets the number of threads and the observer for all calls that this thread makes into the core
// while the scope exists. Other threads are not affected, and the destructor restores the settings.
class RunScope {
 public:
  explicit RunScope(int n_threads, Observer observer = {});  // 0 keeps the number of threads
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
  std::chrono::steady_clock::time_point last_report_;
  std::map<std::string, double> phase_seconds_;
};

// Calls the observer, at most twenty times a second. Does nothing on worker threads.
void checkpoint();

// A checkpoint for loops whose steps take less time than reading the clock.
inline void checkpoint_at(std::ptrdiff_t step) {
  constexpr std::ptrdiff_t kSteps = 1 << 16;  // some milliseconds, even if each misses the cache
  if (step % kSteps == kSteps - 1) checkpoint();
}

// A checkpoint that also moves the progress forward, to `done` in [0, 1].
void report_progress(double done);

// Adds its lifetime to the time of the named phase of the current run. Phases do not nest, and each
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
