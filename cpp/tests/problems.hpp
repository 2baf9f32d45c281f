#pragma once

#include "fiedler/objective/problem.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler::shapes {

// Samples in which each node repeats the share `memory` of the one before it.
inline Problem chain_problem(Node n, Index n_samples, double memory = 0.8) {
  Problem problem;
  problem.moments = {Random(n).block(n, n_samples), Vector::Zero(n)};
  for (Node i = 1; i < n; ++i) {
    problem.moments.factor.row(i) += memory * problem.moments.factor.row(i - 1);
  }
  problem.coefficients = {0.1, 0.5, 0.2, 0};
  return problem;
}

}  // namespace fiedler::shapes
