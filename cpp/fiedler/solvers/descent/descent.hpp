#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// The paper's descent on J: from all allowed pairs with a flat scan or, if `recursive`, from a
// sparse start with the Cheeger recursion. The graph is connected. It has `converged` if the gap,
// or the sum of what single edges could still gain, is at most 0.01 a node. A warm start is not
// used. The problem must be valid. Throws std::invalid_argument with the cause if J has no
// minimum, or if the work would take hours.
Solution solve_descent(const Problem& problem, bool recursive);

}  // namespace fiedler
