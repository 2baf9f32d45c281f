#include "fiedler/solvers/sparsify.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

constexpr double kShareInOneRound = 0.35;
constexpr double kShareOfOneNode = 0.4;  // of its weight

}  // namespace

Pruning prune(const Graph& graph, const Vector& losses, double mu, std::optional<Index> max_edges) {
  const Phase phase("prune");
  const std::vector<bool> skeleton = spanning_forest(graph, losses);
  std::vector<std::pair<double, Index>> spare;
  for (Index e = 0; e < graph.size(); ++e) {
    if (graph.weights[e] > 0 && !skeleton[e]) spare.emplace_back(losses[e], e);
  }
  // Once linked, the skeleton has N − 1 edges.
  const Index unwanted =
      max_edges ? std::max<Index>(std::ssize(spare) + graph.n_nodes - 1 - *max_edges, 0)
                : std::ranges::count_if(spare, [mu](const auto& edge) { return edge.first < mu; });
  const auto most = static_cast<Index>(std::ceil(kShareInOneRound * graph.n_positive()));
  const Index count = std::min(unwanted, most);

  Pruning pruning{graph, std::nullopt};
  if (!spare.empty()) {
    const auto next = spare.begin() + std::min(count, std::ssize(spare) - 1);
    std::ranges::nth_element(spare, next);
    pruning.next_loss = std::max(next->first, std::numeric_limits<double>::epsilon());
  }
  // Each edge of a hub can be cheap to lose while all of them together are not.
  std::sort(spare.begin(), spare.begin() + count);
  Vector allowance = kShareOfOneNode * weighted_degrees(graph);
  for (Index k = 0; k < count; ++k) {
    const Index e = spare[k].second;
    const auto [i, j] = graph.edges[e];
    if (allowance[i] < 0 || allowance[j] < 0) continue;
    allowance[i] -= graph.weights[e];
    allowance[j] -= graph.weights[e];
    pruning.graph.weights[e] = 0;
  }
  pruning.graph = without_candidates(pruning.graph);
  return pruning;
}

std::vector<WeightedEdge> weigh_links(const std::vector<Edge>& links, const Problem& problem) {
  const double allowance =
      std::min(problem.tolerance * problem.moments.n_nodes() / std::ssize(links), 0.01);
  std::vector<WeightedEdge> weighted;
  weighted.reserve(links.size());
  for (const Edge link : links) {
    const double price = problem.moments.cost(link) + std::sqrt(problem.coefficients.beta);
    weighted.push_back({link, allowance / price});
  }
  return weighted;
}

}  // namespace fiedler
