#pragma once

#include <vector>

#include "fiedler/objective/pair_costs.hpp"
#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// An edge of the working set that would do better with the other sign, and with this weight.
struct Flip {
  Index edge;
  double weight;
  double gain;  // over the best that its own sign can do
};

// The flips that each lower h alone, the best first. An edge whose ends both want a larger diagonal
// stays positive in weight under either sign, so Newton's steps alone would never flip it.
std::vector<Flip> promising_flips(const Point& point, const Problem& problem,
                                  const PairCosts& costs);

}  // namespace fiedler
