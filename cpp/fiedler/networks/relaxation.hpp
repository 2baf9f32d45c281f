#pragma once

#include "fiedler/networks/bound.hpp"
#include "fiedler/networks/laplacian_solver.hpp"

namespace fiedler {

// Solves the convex relaxation 0 ≤ x ≤ 1 of the choice, which tightens `bound`, and then drives x
// towards zeros and ones. Returns an x of zeros and ones that meets the budget and connects the
// graph.
Vector relax_and_round(const EdgeChoice& choice, LaplacianSolver& solver, DualBound& bound,
                       const Random& random);

}  // namespace fiedler
