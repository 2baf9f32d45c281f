#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// A cheap likeness M of the Hessian (b_eᵀΣb_f)² of −log det. It has the true diagonal r_e², and
// couples the edges that share a node, which is where the Hessian is stiff:
//   sᵀMs = Σ_e (2 a_ei a_ej + extra_e) s_e² + Σ_i (Σ_{e ∋ i} a_ei s_e)²,   a_ei + a_ej = r_e,
// with r_e split between its ends as 1/Θ_ii is to 1/Θ_jj. It is exact when Σ is diagonal.
class LocalModel {
 public:
  // The graph must outlive the model. `extra` is further curvature on the diagonal.
  LocalModel(const Graph& graph, double alpha, const Vector& resistances, const Vector& extra);

  // About argmin gᵀs + ½ sᵀMs over s ≥ −room, by coordinate descent. Always a descent direction.
  Vector step(const Vector& gradient, const Vector& room, int sweeps) const;

 private:
  struct Term {
    double first;  // a_ei
    double second;
    double inverse_diagonal;
  };
  const Graph* graph_;
  std::vector<Term> terms_;
};

}  // namespace fiedler
