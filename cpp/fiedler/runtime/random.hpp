#pragma once

#include <cstdint>

#include "fiedler/types.hpp"

namespace fiedler {

// A counter-based random number generator, with the mixing function of SplitMix64 (Steele, Lea and
// Flood, 2014). Any thread can draw any number of the sequence, so a seed gives the same result on
// any number of threads and with any standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : key_(mix(seed + kStride)) {}

  Random stream(std::uint64_t number) const { return Random(bits(number)); }
  std::uint64_t bits(std::uint64_t counter) const { return mix(key_ + counter * kStride); }
  double uniform(std::uint64_t counter) const { return 0x1p-53 * (bits(counter) >> 11); }

  NodeMatrix block(Index rows, Index columns) const {
    NodeMatrix values(rows, columns);
    for (Index k = 0; k < values.size(); ++k) values.data()[k] = uniform(k) - 0.5;
    return values;
  }

 private:
  static constexpr std::uint64_t kStride = 0x9e3779b97f4a7c15;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t key_;
};

}  // namespace fiedler
