#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// r_e = bᵀ(L + αI)⁻¹b for every edge of a graph that is being weakened. By Sherman and Morrison,
// taking t from an edge adds uuᵀ to the inverse, with u = (L + αI)⁻¹b·√(t/η) and η = 1 − t·r.
// The u are gathered and added a block at a time, as one matrix product. No r ever falls.
class Resistances {
 public:
  // Starts afresh, in N³ flops. Throws std::invalid_argument if L + αI is singular to rounding.
  void reset(const Graph& graph, double alpha);
  void weaken(const std::vector<Edge>& edges, Index e, double amount);

  const Vector& values() const { return values_; }

  // These two speak of the graph at the last reset, and hold until the first weakening.
  double log_det() const { return log_det_; }
  double better_alpha(double trace) const;  // a Newton step to the α with tr (L + αI)⁻¹ = trace

 private:
  void add_column(Node node, double sign);
  void flush();

  double alpha_ = 0;
  double lift_ = 0;  // of the constant vector, whose 1/α would drown the rest if α is small
  double log_det_ = 0;
  Matrix inverse_;  // only the lower triangle is kept up
  Matrix pending_;  // the first n_pending_ columns are the u not yet in inverse_
  Index n_pending_ = 0;
  Vector values_;
};

}  // namespace fiedler
