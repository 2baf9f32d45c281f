#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// The net cost of every pair: one N × N matrix for each sign that the problem admits. The diagonal
// and the pairs that are not allowed cost infinity.
class PairCosts {
 public:
  PairCosts(const Problem& problem, const Allowed& allowed);

  void allow(Edge pair, const Moments& moments);  // with each sign, and without a prior

  const Matrix& of_sign(Sign sign) const { return sign > 0 ? positive_ : negative_; }
  double operator()(Edge edge) const { return of_sign(edge.sign)(edge.j, edge.i); }
  Vector operator()(const std::vector<Edge>& edges) const;

  // Of each pair, the lower of its costs and the edge that has it.
  Matrix least() const { return negative_.size() > 0 ? positive_.cwiseMin(negative_) : positive_; }
  Edge cheaper(Edge edge) const {
    return negative_.size() > 0 && (*this)(flipped(edge)) < (*this)(edge) ? flipped(edge) : edge;
  }

 private:
  void set(Edge edge, double cost);
  void fill(const Moments& moments);

  Matrix positive_;
  Matrix negative_;  // empty without signs
};

}  // namespace fiedler
