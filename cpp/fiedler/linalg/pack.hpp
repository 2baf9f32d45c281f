#pragma once

#include <cstring>

#include "fiedler/types.hpp"

namespace fiedler {

// A vector of 32 bytes, which takes one register with AVX2, and two with SSE2 or NEON.
// It uses the vector extension of GCC and Clang. A type of that extension has no fixed instruction
// set, so `vectorised` can compile one kernel for two instruction sets in the same file.
template <class Real>
struct Pack {
  static constexpr Index kLanes = 32 / sizeof(Real);
  typedef Real Lanes __attribute__((vector_size(32)));  // NOLINT(modernize-use-using)

  static Pack load(const Real* from) {
    Pack pack;
    std::memcpy(&pack.lanes, from, sizeof(Lanes));
    return pack;
  }
  void store(Real* to) const { std::memcpy(to, &lanes, sizeof(Lanes)); }

  Real sum() const {
    if constexpr (kLanes == 4) {
      return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
    } else {
      return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
             ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
    }
  }

  Lanes lanes = {};
};

inline Index round_up(Index count, Index multiple) {
  return (count + multiple - 1) / multiple * multiple;
}

}  // namespace fiedler
