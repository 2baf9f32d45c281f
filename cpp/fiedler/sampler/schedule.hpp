#pragma once

#include <cstdint>
#include <vector>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// Where a sweep spends its time. It is fixed within a stage, and does not depend on a chain's
// state, so it changes the speed of mixing and not the distribution.
struct Schedule {
  static constexpr int kLongestPeriod = 32;  // must divide the length of every stage

  // For these probabilities of the candidates.
  Schedule(const Model& model, const Vector& probability);

  // Candidate k is visited once in periods[k] sweeps, a power of two.
  std::vector<std::uint8_t> periods;
  // For each node, the candidates that may take each other's place: the likely ones, and those
  // with the most correlated partners.
  std::vector<std::vector<Index>> alternatives;
};

}  // namespace fiedler::sampler
