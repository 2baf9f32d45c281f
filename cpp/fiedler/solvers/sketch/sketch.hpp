#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// Minimises J to about 0.001 a node in memory linear in N, and proves nothing. The problem must
// be checked and in units near 1, as `solve` leaves it.
Solution solve_sketch(Problem problem);

}  // namespace fiedler
