#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <new>
#include <set>
#include <thread>
#include <vector>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/threads.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

TEST_CASE("each index is visited once, in loops of any length that follow each other at once") {
  for (const int n_threads : {1, 2, 5}) {
    const RunScope scope(n_threads);
    for (Index loop = 0; loop < 3000; ++loop) {
      std::vector<int> visits(loop % 41);
      parallel_ranges(std::ssize(visits), 1 + loop % 3, [&](Index begin, Index end) {
        for (Index k = begin; k < end; ++k) ++visits[k];
      });
      REQUIRE(std::ranges::count(visits, 1) == std::ssize(visits));
    }
  }
}

TEST_CASE("the other threads take the ranges of one that is held up") {
  const RunScope scope(3);
  constexpr Index kCount = 30;
  for (const Index held : {0, 10, 20}) {
    std::atomic<Index> n_done = 0;
    parallel_ranges(kCount, 1, [&](Index begin, Index /*end*/) {
      while (begin == held && n_done < kCount - 1) std::this_thread::yield();
      ++n_done;
    });
    CHECK(n_done == kCount);
  }
}

TEST_CASE("a loop has no more threads than were asked for, and one within it has one") {
  for (const int n_threads : {4, 2}) {
    const RunScope scope(n_threads);
    std::mutex mutex;
    std::set<std::thread::id> threads;
    std::atomic<int> n_strays = 0;
    parallel_ranges(64, 1, [&](Index /*begin*/, Index /*end*/) {
      const auto own = std::this_thread::get_id();
      parallel_ranges(8, 1, [&](Index /*begin*/, Index /*end*/) {
        if (std::this_thread::get_id() != own) ++n_strays;
        std::this_thread::yield();
      });
      const std::lock_guard lock(mutex);
      threads.insert(own);
    });
    CHECK(std::ssize(threads) <= n_threads);
    CHECK(n_strays == 0);
    CHECK(thread_count() == n_threads);
  }
}

TEST_CASE("a thread that has started workers can exit") {
  std::atomic<Index> n_done = 0;
  for (int repeat = 0; repeat < 20; ++repeat) {
    std::thread([&] {
      const RunScope scope(3);
      parallel_ranges(10, 1, [&](Index /*begin*/, Index /*end*/) { ++n_done; });
    }).join();
  }
  CHECK(n_done == 200);
}

TEST_CASE("an exception on any thread reaches the caller") {
  const RunScope scope(3);
  for (const Index failing : {0, 17, 63}) {
    const auto body = [failing](Index begin, Index /*end*/) {
      if (begin == failing) throw std::bad_alloc();
    };
    CHECK_THROWS_AS(parallel_ranges(64, 1, body), std::bad_alloc);
  }
}

#if defined(__x86_64__) && defined(__linux__)
TEST_CASE("AVX2 is detected exactly where the compiler's runtime library detects it") {
  const bool expected = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  CHECK(kHasAvx2 == expected);
}
#endif

TEST_CASE("the vector copy of a kernel returns its result") {
  const std::vector<float> values{1, 2, 3, 4, 5, 6, 7, 8};
  const float squares = vectorised([&] {
    const auto pack = Pack<float>::load(values.data());
    return Pack<float>{pack.lanes * pack.lanes}.sum();
  });
  CHECK(squares == 204);
}

}  // namespace
}  // namespace fiedler
