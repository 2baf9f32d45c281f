#pragma once

#include <vector>

#include "fiedler/solvers/completion.hpp"
#include "fiedler/solvers/sketch/stochastic.hpp"

namespace fiedler {

// Resistances from random probes: r ≈ 1/Θ_ii + 1/Θ_jj + ‖m_i − s·m_j‖² (see covariance_sketch.hpp).
// The probes cannot show how a new edge changes the resistances near it. So the pairs at its ends
// and at their neighbours have no resistance until the next round draws new probes.
class SketchedResistances final : public AbsentResistances {
 public:
  explicit SketchedResistances(StochasticNewton& solver);

  double of(Edge edge) const override;
  void add(Edge edge, double weight) override;

 private:
  Vector local_;           // 1/Θ_ii
  Eigen::MatrixXf means_;  // m, with one column for each node
  Incidence neighbours_;
  std::vector<bool> near_new_edge_;
};

// The pairs that a large graph can afford to examine. They are the completion's allowed pairs if it
// has any. Otherwise they are its likely pairs, which close the long cycles, and the best partners
// of the nodes at the far ends of the Fiedler vector.
std::vector<Edge> pairs_to_examine(const Problem& problem, const NodeMatrix& embedding);

}  // namespace fiedler
