#pragma once

#include <optional>

#include "fiedler/objective/problem.hpp"

namespace fiedler {

struct PrintedOptions {
  double alpha = 0.5;
  double gamma = 0.5;
  double mu = 0.2;
  double epsilon = 0.01;
  bool bound_logdet = false;         // the majoriser (11) in place of the inverse
  std::optional<Index> extra_edges;  // B of the sparse start; without it, the complete graph
  std::optional<Node> leaf_size;     // V_min of the recursion; without it, the flat scan
};

// The paper's algorithms as printed, on its N × K matrix X. The objective is its eq. (5), and the
// graph may be disconnected. Throws std::invalid_argument with the cause.
Solution printed_descent(NodeMatrix signals, const PrintedOptions& options);

// ρ of eq. (13), a bound on how far λ₂ falls when an edge loses ε, where `spread` is the difference
// of the Fiedler vector across the edge.
double fiedler_fall_bound(double gap, double spread, double epsilon);

}  // namespace fiedler
