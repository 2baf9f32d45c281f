#pragma once

#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "fiedler/types.hpp"

namespace fiedler {

// Returns whether a block is so large that random reads from it should be prefetched.
template <class Block>
bool exceeds_cache(const Block& block) {
  constexpr std::size_t kCache = 1 << 24;  // bytes: a typical share of the last-level cache
  return block.size() * sizeof(typename Block::Scalar) > kCache;
}

// Prefetches the cache lines of `Count` consecutive values, which need not be aligned.
template <Index Count, class Real>
[[gnu::always_inline]] inline void prefetch(const Real* values) {
  constexpr Index kLine = 64 / sizeof(Real);
  for (Index k = 0; k < Count; k += kLine) __builtin_prefetch(values + k);
  __builtin_prefetch(values + Count - 1);
}

// Resizes a matrix whose rows or columns will be read at random. With ordinary memory pages, most
// reads from a large matrix would miss the TLB, so this asks Linux for huge pages, as NumPy does.
// If Linux refuses, and on other systems, the matrix has ordinary pages.
template <class Block>
void resize_for_random_reads(Block& block, Index rows, Index columns) {
  [[maybe_unused]] const bool reallocates = block.size() != rows * columns;
  block.resize(rows, columns);
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 1 << 21;
  const std::size_t bytes = block.size() * sizeof(typename Block::Scalar);
  if (!reallocates || bytes < 4 * kHugePage) return;
  const std::size_t skipped = -reinterpret_cast<std::uintptr_t>(block.data()) % kHugePage;
  madvise(reinterpret_cast<char*>(block.data()) + skipped,
          (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace fiedler
