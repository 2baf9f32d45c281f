#pragma once

#include <vector>

#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// r_e = bᵀ(L + αI)⁻¹b for every edge of a graph that is being weakened. By Sherman and Morrison,
// taking t from an edge adds uuᵀ to the inverse, with u = (L + αI)⁻¹b·√(t/η) and η = 1 − t·r.
// The u are gathered and added a block at a time, as one matrix product. No r ever falls.
class Resistances {
 public:
  Resistances() = default;
  explicit Resistances(const Problem& problem) : point_(problem) {}

  // Starts afresh, in N³ flops. The values will follow `edges`, the graph's own in any order.
  // Throws std::invalid_argument if L + αI is singular to rounding.
  void reset(const Graph& graph, std::vector<Edge> edges, double alpha);
  void weaken(Index e, double amount);

  const std::vector<Edge>& edges() const { return edges_; }
  const Vector& values() const { return values_; }

  // These speak of the graph at the last reset, and hold until the first weakening.
  const Point& point() const { return point_; }
  double better_alpha(double trace) const;  // a Newton step to the α with tr (L + αI)⁻¹ = trace

 private:
  void add_column(Node node, double sign);
  void flush();

  Point point_;     // only the lower triangle of its covariance is kept up
  Matrix pending_;  // the first n_pending_ columns are the u not yet added
  Index n_pending_ = 0;
  std::vector<Edge> edges_;
  Vector values_;
};

}  // namespace fiedler
