#pragma once

#include "fiedler/linalg/pack.hpp"

// Loops for FIEDLER_VECTORISED functions to inline.
namespace fiedler::sampler {

inline double dot(const double* a, const double* b, Index count) {
  using Doubles = Pack<double>;
  constexpr Index kLanes = Doubles::kLanes;
  Doubles even;
  Doubles odd;
  Index k = 0;
  for (; k + 2 * kLanes <= count; k += 2 * kLanes) {
    even.lanes += Doubles::load(a + k).lanes * Doubles::load(b + k).lanes;
    odd.lanes += Doubles::load(a + k + kLanes).lanes * Doubles::load(b + k + kLanes).lanes;
  }
  double sum = even.sum() + odd.sum();
  for (; k < count; ++k) sum += a[k] * b[k];
  return sum;
}

// to ← to + scale · from
inline void add_scaled(double scale, const double* __restrict from, double* __restrict to,
                       Index count) {
  for (Index k = 0; k < count; ++k) to[k] += scale * from[k];
}

}  // namespace fiedler::sampler
