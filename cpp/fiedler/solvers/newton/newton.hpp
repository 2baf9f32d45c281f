#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// Minimises h with a proof, then makes the graph sparse by exact single moves and refits. It
// holds three N × N matrices, and four with signs. The problem must be checked and in units near
// 1, as `solve` leaves it.
Solution solve_newton(const Problem& problem);

}  // namespace fiedler
