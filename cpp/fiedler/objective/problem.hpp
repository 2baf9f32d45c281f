#pragma once

#include <cstdint>
#include <optional>

#include "fiedler/objective/moments.hpp"

namespace fiedler {

// J(w) = tr((L + αI)S) − log det(L + αI) − γλ₂(L) + (β/2)Σw² + μ·(number of edges),  w ≥ 0.
// h is J without the edge count.
struct Coefficients {
  double alpha = 1;
  double beta = 0;
  double gamma = 0;
  double mu = 0;
};

struct Problem {
  Moments moments;
  Coefficients coefficients;
  bool fit_alpha = false;          // if so, the α above is only where the search starts
  std::optional<Index> max_edges;  // in place of μ; at least N − 1
  Allowed allowed;
  std::optional<Graph> start;  // a warm start
  double tolerance = 1e-5;     // on h − min h, a node
  int max_iterations = 500;    // of Newton's method
  std::uint64_t seed = 0;
};

struct Eigenpair {
  double value = 0;
  Vector vector;
  bool converged = true;
};

struct Solution {
  Graph graph;
  Coefficients coefficients;  // with the fitted α, and the μ that max_edges stands for
  double objective = 0;       // J
  // A proven bound on h − min h: over all allowed graphs if μ = 0, else over those on its edges.
  std::optional<double> gap;
  Eigenpair fiedler;
  bool converged = false;
  Index iterations = 0;
};

// h from its parts, where costs[e] belongs to graph.edges[e].
inline double convex_objective(const Graph& graph, const Vector& costs, double trace,
                               double log_det, double fiedler_value, const Coefficients& of) {
  return costs.dot(graph.weights) + of.alpha * trace - log_det - of.gamma * fiedler_value +
         of.beta / 2 * graph.weights.squaredNorm();
}

}  // namespace fiedler
