#pragma once

#include <cstdint>
#include <vector>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// A run of sweeps, over whose first half the number of samples rises geometrically.
struct Stage {
  int n_sweeps;  // a multiple of kRarePeriod, so that all rare pairs have as many visits
  double first_samples;
  double last_samples;
  int n_draws;  // of the strengths, evenly spaced
  std::uint64_t seed;
};

// Means over the sweeps of all chains, and where each of them ended.
struct Record {
  Vector probability;  // of each pair of the model
  Vector weight;       // minus its entry of DΘD
  Vector diagonal;     // of DΘD
  Vector scale;
  SingleRows strengths;  // chain after chain, a row for each draw and a column for each node
  std::vector<State> states;
  double trust = 0;
  SingleRows by_chain;
};

// Fills in the correlation of each pair.
void measure_pairs(Model& model);

// Runs a chain from each state, side by side. The result does not depend on the number of threads.
Record sample(const Model& model, const std::vector<State>& starts, const Stage& stage);

}  // namespace fiedler::sampler
