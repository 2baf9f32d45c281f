#include "fiedler/runtime/workers.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <tuple>
#include <vector>

#ifndef _WIN32
#include <pthread.h>
#endif

#include "fiedler/runtime/threads.hpp"

namespace fiedler {
namespace {

using Count = std::ptrdiff_t;
using Piece = std::function<void(Count)>;

// A waiting thread spins for about as long as it takes to sleep and be woken. A longer spin would
// keep other processes from using the core.
constexpr std::chrono::microseconds kSpin{25};
constexpr std::size_t kCacheLineBytes = 64;

thread_local bool is_in_piece = false;

// Lets one thread wait for a condition on atomic variables, first spinning and then sleeping.
class Waiter {
 public:
  template <class Condition>
  void wait_until(const Condition& holds) {
    const auto deadline = std::chrono::steady_clock::now() + kSpin;
    while (!holds()) {
      if (std::chrono::steady_clock::now() < deadline) {
#ifdef __x86_64__
        __builtin_ia32_pause();
#endif
        continue;
      }
      std::unique_lock lock(mutex_);
      is_asleep_ = true;
      if (holds()) is_asleep_ = false;
      woken_.wait(lock, [this] { return !is_asleep_; });
      return;
    }
  }

  // Call this after the condition has become true. It signals once for each sleep, since a second
  // signal may block until the sleeper has run.
  void wake() {
    if (!is_asleep_ || !is_asleep_.exchange(false)) return;
    {
      const std::lock_guard until_it_sleeps(mutex_);
    }
    woken_.notify_one();
  }

 private:
  std::atomic<bool> is_asleep_ = false;
  std::mutex mutex_;
  std::condition_variable woken_;
};

// Shares the pieces of a loop among its members by work stealing. Member 0 is the calling thread.
// Each member begins with its own range of pieces, so that successive loops find their data in that
// member's cache, and then takes unclaimed pieces from the others.
class Team {
 public:
  explicit Team(int size) : members_(size) {}

  Count size() const { return std::ssize(members_); }

  void run(Count count, const Piece& piece) {
    piece_ = &piece;
    unfinished_ = count;
    const Count n_active = std::min(size(), count);
    for (Count m = 0; m < n_active; ++m) {
      members_[m].end = (m + 1) * count / n_active;
      members_[m].unclaimed = members_[m].end - m * count / n_active;
    }
    for (Count m = 1; m < n_active; ++m) members_[m].waiter.wake();
    work(0);
    while (unfinished_ > 0) members_[0].waiter.wait_until([this] { return unfinished_ == 0; });
  }

  // The main loop of a worker, which returns after dismiss().
  void serve(int member) {
    leave_the_callers_place();
    set_thread_count(1);
    is_in_piece = true;
    Member& own = members_[member];
    while (!is_dismissed_) {
      own.waiter.wait_until([&] { return own.unclaimed > 0 || is_dismissed_; });
      if (work(member)) members_[0].waiter.wake();
    }
  }

  void dismiss() {
    is_dismissed_ = true;
    for (Member& member : members_) member.waiter.wake();
  }

 private:
  struct alignas(kCacheLineBytes) Member {
    std::atomic<Count> unclaimed = 0;  // the number of unclaimed pieces, which end at `end`
    Count end = 0;
    Waiter waiter;
  };

  // Returns whether this member finished the loop. The loop cannot end while a piece is claimed, so
  // `piece_` and `end` are read only after a claim. A late worker then joins a later loop.
  bool work(int member) {
    Count n_done = 0;
    for (Count step = 0; step < size(); ++step) {
      Member& owner = members_[(member + step) % size()];
      for (Count left = owner.unclaimed; left > 0;) {
        if (!owner.unclaimed.compare_exchange_weak(left, left - 1)) continue;
        (*piece_)(owner.end - left);
        ++n_done;
        left = owner.unclaimed;
      }
    }
    return n_done > 0 && (unfinished_ -= n_done) == 0;
  }

  std::vector<Member> members_;
  const Piece* piece_ = nullptr;
  std::atomic<bool> is_dismissed_ = false;
  alignas(kCacheLineBytes) std::atomic<Count> unfinished_ = 0;
};

// Starts a thread for each member of a team but the first, and ends these threads when destroyed.
class WorkerPool {
 public:
  explicit WorkerPool(int size) : team_(std::make_shared<Team>(size)) {
    workers_.reserve(size);
    try {
      for (int member = 1; member < size; ++member)
        workers_.emplace_back([team = team_, member] { team->serve(member); });
    } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch)
      // The system allows no more threads, so the other members take the remaining pieces.
    }
  }

  ~WorkerPool() {
    team_->dismiss();
    for (std::thread& worker : workers_) {
#ifdef _WIN32
      // Windows destroys a thread-local object under the loader lock. A worker needs that lock to
      // exit, so joining it would deadlock.
      worker.detach();
#else
      worker.join();
#endif
    }
  }

  Team& team() const { return *team_; }

 private:
  std::shared_ptr<Team> team_;  // shared, since a detached worker outlives the pool
  std::vector<std::thread> workers_;
};

thread_local std::unique_ptr<WorkerPool> own_pool;

Team& team_of(int size) {
#ifndef _WIN32
  // A forked child has none of the workers, so it can neither use nor join them.
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { std::ignore = own_pool.release(); });
#endif
  if (!own_pool || own_pool->team().size() != size) own_pool = std::make_unique<WorkerPool>(size);
  return own_pool->team();
}

}  // namespace

void run_on_workers(Count count, const Piece& piece) {
  const int n_threads = is_in_piece || is_in_openmp_region() ? 1 : thread_count();
  if (n_threads == 1) {
    for (Count k = 0; k < count; ++k) piece(k);
    return;
  }
  Team& team = team_of(n_threads);
  // A BLAS that is built on OpenMP would start threads of its own within each piece.
  set_thread_count(1);
  is_in_piece = true;
  team.run(count, piece);
  is_in_piece = false;
  set_thread_count(n_threads);
}

}  // namespace fiedler
