#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "fiedler/runtime/run.hpp"
#include "fiedler/types.hpp"

namespace fiedler {

// Carries the first exception out of an OpenMP region, which would otherwise end the process.
// Once a piece of work has failed, the rest is skipped.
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

  // Call after the region has ended.
  void rethrow() const {
    if (error_) std::rethrow_exception(error_);
  }

 private:
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

// Calls body(begin, end) on consecutive ranges of `grain` indices, in parallel if `worthwhile`.
// The ranges do not depend on the number of threads, so neither does the result.
template <class Body>
void parallel_ranges(Index count, Index grain, const Body& body, bool worthwhile = true) {
  if (!worthwhile || count <= grain) {
    for (Index begin = 0; begin < count; begin += grain) {
      body(begin, std::min(begin + grain, count));
    }
    return;
  }
  ExceptionRelay relay;
#pragma omp parallel for schedule(dynamic)
  for (Index begin = 0; begin < count; begin += grain) {
    relay.run([&] { body(begin, std::min(begin + grain, count)); });
  }
  relay.rethrow();
}

// `sum` plus body(begin, end) over those ranges, added in their order.
template <class Value, class Body>
Value parallel_sum(Index count, Index grain, Value sum, const Body& body) {
  std::vector<Value> parts((count + grain - 1) / grain);
  parallel_ranges(count, grain,
                  [&](Index begin, Index end) { parts[begin / grain] = body(begin, end); });
  for (const Value& part : parts) sum += part;
  return sum;
}

}  // namespace fiedler
