#pragma once

#include <vector>

#include "fiedler/solvers/completion.hpp"
#include "fiedler/solvers/sketch/stochastic.hpp"

namespace fiedler {

// Resistances from random probes: r ≈ 1/Θ_ii + 1/Θ_jj + ‖m_i − s·m_j‖² (see covariance_sketch.hpp).
// A new edge e multiplies the resistance of a pair f by 1 − ρ²·wr/(1 + wr), where ρ is the
// correlation of their differences. The probes estimate ρ for the pairs near e, and the next round
// sees the effect on all other pairs.
class SketchedResistances final : public AbsentResistances {
 public:
  explicit SketchedResistances(StochasticNewton& solver);

  double of(Edge edge) const override;
  void add(Edge edge, double weight) override;

 private:
  struct Addition {
    Eigen::VectorXf difference;  // m_i − s·m_j
    double factor;               // w/(1 + wr)
  };

  auto difference(Edge edge) const {
    return means_.col(edge.i) - static_cast<float>(edge.sign) * means_.col(edge.j);
  }
  double at_first(Edge edge) const {
    return local_[edge.i] + local_[edge.j] + difference(edge).squaredNorm();
  }

  Vector local_;           // 1/Θ_ii
  Eigen::MatrixXf means_;  // m, with one column for each node
  Incidence neighbours_;
  std::vector<Addition> additions_;
  std::vector<std::vector<Index>> nearby_;  // for each node, the additions near it, in rising order
};

// The pairs that a large graph can afford to examine. They are the completion's allowed pairs if it
// has any. Otherwise they are its likely pairs, which close the long cycles, and the best partners
// of the nodes at the far ends of the Fiedler vector.
std::vector<Edge> pairs_to_examine(const Problem& problem, const NodeMatrix& embedding);

}  // namespace fiedler
