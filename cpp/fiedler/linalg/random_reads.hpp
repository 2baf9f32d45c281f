#pragma once

#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "fiedler/types.hpp"

namespace fiedler {

// Whether random reads of it are worth prefetching.
template <class Block>
bool exceeds_cache(const Block& block) {
  constexpr std::size_t kCache = 1 << 24;  // bytes: a usual share of the last level
  return block.size() * sizeof(typename Block::Scalar) > kCache;
}

// Asks for the cache lines of `Count` values, which need not begin on one.
template <Index Count, class Real>
[[gnu::always_inline]] inline void prefetch(const Real* values) {
  constexpr Index kLine = 64 / sizeof(Real);
  for (Index k = 0; k < Count; k += kLine) __builtin_prefetch(values + k);
  __builtin_prefetch(values + Count - 1);
}

// Resizes a matrix whose rows or columns will be read at random. In small pages, most reads of a
// large one would miss the TLB, so it asks Linux for huge ones, as NumPy does. A refusal is
// harmless.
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
