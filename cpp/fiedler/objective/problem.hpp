#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fiedler/objective/moments.hpp"

namespace fiedler {

// J(w) = tr((L + αI)S) − log det(L + αI) − γλ₂(L) + (β/2)Σ(w − w̄)² + μ·(number of edges),
// for w ≥ 0 and L = Σ w bbᵀ. λ₂ ignores the signs. h is J without the edge count.
struct Coefficients {
  double alpha = 1;
  double beta = 0;
  double gamma = 0;
  double mu = 0;
};

// Lets J add edges beyond a problem's allowed pairs, by the rule of solvers/completion.hpp.
struct Completion {
  double price = 1;          // the fall of J that an edge must bring
  Allowed allowed;           // the pairs that may be added
  std::vector<Edge> likely;  // absent pairs that the data favour, the most likely first
  // The number of pairs to add. Likely pairs take the places that the rule leaves free.
  std::optional<Index> budget;
};

// The prior w̄ only lowers the cost of its edges by βw̄, and adds a constant. So the solvers see the
// ridge (β/2)Σw² and these net costs, which can be negative, and `solve` adds the constant.
struct Problem {
  Moments moments;
  Coefficients coefficients;
  bool fit_alpha = false;          // if so, the α above is only where the search starts
  std::optional<Index> max_edges;  // in place of μ; at least N − 1
  bool is_signed = false;          // may an edge have the sign −1?
  Allowed allowed;
  std::optional<Completion> completion;
  // Edges that stay, with a negligible weight if h gives them none. Only their signs are read.
  std::optional<Graph> required;
  std::optional<Graph> prior;       // w̄, which is zero for the other sign of each pair
  std::optional<Graph> start;       // a warm start
  double tolerance = 1e-5;          // on h − min h, as a share of N + γλ₂
  int max_iterations = 500;         // of Newton's method, on one set of edges
  bool weights_only = false;        // if so, and γ = 0, the Fiedler pair and J may be left out
  Node exact_search_up_to = 32768;  // nodes; so far, scoring all pairs costs little more
  double search_progress = 0;       // of the whole run, once a search has tried all its trees
  std::uint64_t seed = 0;

  // The floor of a fitted α. Without signs the best α is never below 1/tr S. With them it is held
  // there, or stray negative edges would take its place in keeping the precision regular.
  double least_alpha() const { return is_signed ? 1 / moments.trace() : 0; }

  Vector net_costs(const std::vector<Edge>& edges) const;
  // The graph with the prior's allowed edges as further candidates.
  Graph with_prior_candidates(Graph graph) const;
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
  // A proven bound on h − min h: over all allowed graphs, with any signs that the problem admits,
  // if μ = 0, else over those on its edges and with their signs.
  std::optional<double> gap;
  Eigenpair fiedler;
  bool converged = false;
  Index iterations = 0;
  std::vector<Edge> added;  // by the rule of a completion; some of them may end at weight zero
};

// h from its parts, where costs[e] belongs to graph.edges[e].
inline double convex_objective(const Graph& graph, const Vector& costs, double trace,
                               double log_det, double fiedler_value, const Coefficients& of) {
  return costs.dot(graph.weights) + of.alpha * trace - log_det - of.gamma * fiedler_value +
         of.beta / 2 * graph.weights.squaredNorm();
}

}  // namespace fiedler
