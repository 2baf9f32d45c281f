#pragma once

#include <vector>

#include "fiedler/objective/moments.hpp"

namespace fiedler {

// A value is NaN where a node has too many neighbours to be regressed on them.
struct Refit {
  Vector partial_correlations;  // of the edges, in their order
  Vector predictability;        // for each node, the share of its variance that the others explain
};

// The Gaussian of maximum likelihood whose precision is zero outside the given edges (Dempster,
// 1972). Unlike J, it leaves the diagonal and the signs free.
//
// Each sweep regresses every node on its neighbours and updates the covariances of the absent pairs
// (Hastie, Tibshirani and Friedman, 2009, algorithm 17.1). Those take N² numbers, so a large graph
// stops at the regressions on the sample covariance, which have the same limit if the graph is
// right.
Refit refit_gaussian(const Moments& moments, const std::vector<Edge>& edges, Index most_neighbours);

}  // namespace fiedler
