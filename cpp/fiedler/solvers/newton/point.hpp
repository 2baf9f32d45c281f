#pragma once

#include <cmath>

#include "fiedler/objective/problem.hpp"
#include "fiedler/objective/soft_fiedler.hpp"

namespace fiedler {

// One iterate, with all that is known of it. `graph` is the working set and `costs` follows it.
// `covariance` is the inverse of the LiftedPrecision; the traces are those of Σ = (L + αI)⁻¹.
struct Point {
  Point() = default;
  explicit Point(const Problem& problem)
      : data_trace(problem.moments.trace()),
        least_alpha(problem.least_alpha()),
        is_signed(problem.is_signed) {}

  double data_trace = 0;  // tr S
  double least_alpha = 0;
  bool is_signed = false;

  Graph graph;
  Vector costs;
  double alpha = 1;
  double lift = 0;
  Matrix covariance;
  double log_det = 0;  // of L + αI
  SoftFiedler fiedler;

  bool has_least_alpha() const { return alpha <= (1 + 1e-9) * least_alpha; }
  double resistance(Edge edge) const {
    return covariance(edge.i, edge.i) + covariance(edge.j, edge.j) -
           2 * edge.sign * covariance(edge.j, edge.i);
  }
  double covariance_trace() const { return covariance.trace() - 1 / (alpha + lift) + 1 / alpha; }
  double squared_covariance_trace() const {
    return covariance.squaredNorm() - std::pow(alpha + lift, -2) + std::pow(alpha, -2);
  }

  // Sets covariance and log_det. False if rounding has made L + αI singular.
  bool factorise();
};

}  // namespace fiedler
