#pragma once

#include <array>
#include <cstdint>

#include "fiedler/linalg/pack.hpp"

namespace fiedler {

// Eight signs ±1 for each value of a byte. The probes matter only through their covariance, so
// signs do as well as Gaussian numbers (Hutchinson, 1989), and one random word gives a whole row.
inline constexpr auto kRademacher = [] {
  std::array<std::array<float, 8>, 256> table{};
  for (unsigned byte = 0; byte < 256; ++byte) {
    for (unsigned bit = 0; bit < 8; ++bit) table[byte][bit] = ((byte >> bit) & 1) != 0 ? 1 : -1;
  }
  return table;
}();

inline Pack<float> rademacher(std::uint64_t bits, Index byte) {
  return Pack<float>::load(kRademacher[(bits >> (8 * byte)) & 255].data());
}

}  // namespace fiedler
