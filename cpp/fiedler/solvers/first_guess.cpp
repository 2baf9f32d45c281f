#include "fiedler/solvers/first_guess.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fiedler/runtime/run.hpp"
#include "fiedler/search/partners.hpp"
#include "fiedler/solvers/local_model.hpp"

namespace fiedler {
namespace {

constexpr int kRounds = 6;
constexpr double kBeyondLocal = 1.1;  // true over local resistance, in a typical graph

// The best α lies between 1/tr S and N/tr S, and is lower the smoother the data are.
double guess_alpha(const Moments& moments, const Vector& costs) {
  const double variance = moments.trace() / moments.n_nodes();
  const double roughness = std::min(costs.mean() / (2 * variance), 1.0);
  return std::max(roughness / (2 * variance), 1 / moments.trace());
}

}  // namespace

Guess first_guess(const Problem& problem, Index n_neighbours) {
  if (problem.start) return {*problem.start, problem.coefficients.alpha};

  const Moments& moments = problem.moments;
  const double beta = problem.coefficients.beta;
  Graph graph;
  {
    const Phase phase("search");
    const Shortlists nearest = best_partners(cost_score(moments), problem.allowed, n_neighbours,
                                             std::numeric_limits<float>::infinity());
    graph = make_graph(moments.n_nodes(), nearest.candidates());
  }
  const Phase phase("start");
  const Vector costs = moments.costs(graph.edges);
  const double alpha = problem.fit_alpha ? guess_alpha(moments, costs) : problem.coefficients.alpha;

  graph.weights = (costs.array() + std::sqrt(beta)).inverse() / n_neighbours;
  const Vector ridge = Vector::Constant(graph.size(), beta);
  Vector resistances(graph.size());
  for (int round = 0; round < kRounds; ++round) {
    checkpoint();
    const Vector degrees = weighted_degrees(graph);
    for (Index e = 0; e < graph.size(); ++e) {
      const auto [i, j] = graph.edges[e];
      const double w = graph.weights[e];
      resistances[e] =
          kBeyondLocal * local_resistance(degrees[i] - w + alpha, degrees[j] - w + alpha, w);
    }
    const Vector gradient = costs - resistances + beta * graph.weights;
    // Newton's step overshoots downward, so no weight may lose more than a part of itself.
    const double reach = round + 1 < kRounds ? 0.7 : 1;
    graph.weights +=
        LocalModel(graph, alpha, resistances, ridge).step(gradient, reach * graph.weights, 2);
  }
  return {graph, alpha};
}

}  // namespace fiedler
