#pragma once

#include <vector>

#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// For any Σ ≻ 0 and Z ⪰ 0 with tr Z = 1 and Z1 = 0, weak duality gives
//   min h ≥ α(tr S − tr Σ) + N + log det Σ − Σ_e max(bᵀΣb + γ·bᵀZb − c_e, 0)² / 2β.
// Σ is the point's own, scaled so that tr Σ ≤ tr S if α is fitted, and so that the sum vanishes
// if that gives more, as it must when β = 0.
struct Certificate {
  double lower_bound;                   // on min h over the pairs examined
  std::vector<WeightedEdge> violators;  // absent pairs that most want to enter, at weight zero
};

Certificate certify_working_set(const Point& point, const Problem& problem);

// Examines every allowed pair, and lists the `per_node` worst and cheapest violators at each node.
Certificate certify_all_pairs(const Point& point, const Problem& problem, const Matrix& all_costs,
                              Index per_node);

}  // namespace fiedler
