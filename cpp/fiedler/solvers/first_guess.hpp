#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

struct Guess {
  Graph graph;
  double alpha;
};

// The resistance of an edge if all other nodes were held fixed: bᵀΘ⁻¹b on the edge's own 2 × 2
// block, from the diagonal entries of Θ without the edge. It never exceeds the true resistance.
inline double local_resistance(double rest_i, double rest_j, double weight) {
  return (rest_i + rest_j) / (rest_i * rest_j + weight * (rest_i + rest_j));
}

// The problem's warm start if it has one. Otherwise each node's `n_neighbours` cheapest pairs,
// weighted by solving h with local resistances in place of the true ones. Either way the prior's
// edges are among its pairs.
Guess first_guess(const Problem& problem, Index n_neighbours);

}  // namespace fiedler
