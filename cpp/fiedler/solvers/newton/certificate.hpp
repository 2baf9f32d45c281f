#pragma once

#include <limits>
#include <vector>

#include "fiedler/objective/pair_costs.hpp"
#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// Lower bounds on min h over the pairs examined. For any Σ ≻ 0 and Z ⪰ 0 with tr Z = 1 and Z1 = 0,
// weak duality gives
//   min h ≥ α(tr S − tr Σ) + N + log det Σ − Σ_pairs max(bᵀΣb + γ·bᵀZb − c_e, 0)² / 2β.
// Σ is the point's own, scaled so that the sum vanishes if that gives more, as it must when β = 0.
// If α is fitted, it is scaled so that tr Σ ≤ tr S, and the least α takes the place of α.
//
// A pair has one sign at a time, so only the larger of its two KKT violations counts. That choice
// is not convex: a pair can want both signs at once, which would add to the diagonal alone, and
// then no graph attains `any_signs`. The other bound is attained wherever the KKT conditions hold.
struct LowerBounds {
  double any_signs = -std::numeric_limits<double>::infinity();
  double same_signs = any_signs;  // over the graphs that flip none of the point's edges
};

enum class Bounds { kWanted, kUnwanted };  // the violators alone take less time

struct Certificate {
  LowerBounds bounds;
  std::vector<WeightedEdge> violators;  // absent pairs that most want to enter, at weight zero
};

// Examines the working set, each pair with the sign that it has there.
Certificate certify_working_set(const Point& point, const Problem& problem);

// Examines every allowed pair, and lists the `per_node` worst and cheapest violators at each node.
Certificate certify_all_pairs(const Point& point, const Problem& problem, const PairCosts& costs,
                              Index per_node, Bounds bounds);

}  // namespace fiedler
