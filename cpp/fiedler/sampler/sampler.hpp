#pragma once

#include <cstdint>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

struct Settings {
  bool exact = true;        // the likelihood, or else the pseudo-likelihood
  double tolerance = 0.02;  // of Estimate::error
  int max_sweeps = 4096;    // that a chain keeps
  std::uint64_t seed = 0;
};

struct Estimate {
  Vector probability;  // of each candidate
  Vector mean;         // of its weight in DΘD, which is 0 when it is absent
  Vector diagonal;     // the mean of DΘD's
  // The Monte Carlo standard error of a probability that is in doubt, as a root mean square.
  double error = 0;
  int n_chains = 0;
  int n_sweeps = 0;  // that each chain kept
};

// Runs chains from `start`, in parallel, until they agree. The threads do not change the result.
Estimate sample(const Model& model, const State& start, const Settings& settings);

}  // namespace fiedler::sampler
