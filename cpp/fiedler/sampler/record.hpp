#pragma once

#include "fiedler/types.hpp"

namespace fiedler::sampler {

// Means over the recorded sweeps of all chains.
struct Record {
  Eigen::VectorXf probability;  // of each pair of the working set
  Eigen::VectorXf weight;       // minus the pair's entry of DΘD
  Vector diagonal;              // of DΘD
  Vector scale;
  double alpha = 0;  // at the end of the last sweep
  double trust = 0;

  // The norm of the probabilities' standard errors over the norm of the probabilities. It is
  // estimated from the differences between the chains, and is infinite for a single chain.
  double error = 0;
  double new_share = 0;  // the share of the sum of the probabilities that new pairs have
};

}  // namespace fiedler::sampler
