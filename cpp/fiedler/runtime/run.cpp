#include "fiedler/runtime/run.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "fiedler/runtime/threads.hpp"

namespace fiedler {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kObserverInterval{50};

thread_local RunScope* current_run = nullptr;

}  // namespace

RunScope::RunScope(int n_threads, Observer observer)
    : observer_(std::move(observer)),
      outer_(current_run),
      outer_threads_(thread_count()),
      last_report_(Clock::now()) {
  if (n_threads < 0) throw std::invalid_argument("n_threads must not be negative");
  release_workers_before_fork();
  if (n_threads > 0) set_thread_count(n_threads);
  current_run = this;
}

RunScope::~RunScope() {
  current_run = outer_;
  set_thread_count(outer_threads_);
}

void checkpoint() {
  RunScope* run = current_run;
  if (run == nullptr || !run->observer_) return;
  const auto now = Clock::now();
  if (now - run->last_report_ < kObserverInterval) return;
  run->last_report_ = now;
  run->observer_(run->done_);
}

void report_progress(double done) {
  if (current_run != nullptr) current_run->done_ = std::clamp(done, current_run->done_, 1.0);
  checkpoint();
}

Phase::Phase(const char* name)
    : total_(current_run == nullptr ? nullptr : &current_run->phase_seconds_[name]),
      start_(Clock::now()) {
  checkpoint();
}

Phase::~Phase() {
  if (total_ != nullptr) *total_ += std::chrono::duration<double>(Clock::now() - start_).count();
}

}  // namespace fiedler
