#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <vector>

#include "fiedler/runtime/run.hpp"
#include "fiedler/types.hpp"

namespace fiedler {

// Catches the first exception in parallel work, where it would otherwise end the process, so that
// the caller can rethrow it. Once a piece of work has failed, the remaining pieces are skipped.
class ExceptionRelay {
 public:
  template <class Work>
  void run(const Work& work) noexcept {
    if (failed_.load(std::memory_order_relaxed)) return;
    try {
      checkpoint();
      work();
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
    }
  }

  // Call this after the work has ended.
  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

// Calls body(begin, end) on consecutive ranges of `grain` indices, in parallel if `worthwhile`.
// The ranges do not depend on the number of threads, so neither does the result.
void parallel_ranges(Index count, Index grain, const std::function<void(Index, Index)>& body,
                     bool worthwhile = true);

// Returns `sum` plus body(begin, end) for each of those ranges. The terms are added in order.
template <class Value, class Body>
Value parallel_sum(Index count, Index grain, Value sum, const Body& body) {
  std::vector<Value> parts((count + grain - 1) / grain);
  parallel_ranges(count, grain,
                  [&](Index begin, Index end) { parts[begin / grain] = body(begin, end); });
  for (const Value& part : parts) sum += part;
  return sum;
}

}  // namespace fiedler
