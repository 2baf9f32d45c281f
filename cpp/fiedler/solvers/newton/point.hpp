#pragma once

#include "fiedler/objective/problem.hpp"
#include "fiedler/objective/soft_fiedler.hpp"

namespace fiedler {

// One iterate, with all that is known of it. `graph` is the working set and `costs` follows it.
//
// `covariance` is (L + αI + lift·11ᵀ/N)⁻¹. The lift changes no resistance, and keeps a small α
// from drowning them in the constant vector's 1/α.
struct Point {
  Graph graph;
  Vector costs;
  double alpha = 1;
  double lift = 0;
  Matrix covariance;
  double log_det = 0;  // of L + αI
  SoftFiedler fiedler;

  double resistance(Edge edge) const {
    return covariance(edge.i, edge.i) + covariance(edge.j, edge.j) - 2 * covariance(edge.j, edge.i);
  }
  double covariance_trace() const { return covariance.trace() - 1 / (alpha + lift) + 1 / alpha; }

  // Sets covariance and log_det. False if rounding has made L + αI singular.
  bool factorise();
};

}  // namespace fiedler
