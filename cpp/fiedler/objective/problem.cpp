#include "fiedler/objective/problem.hpp"

#include <algorithm>
#include <utility>

namespace fiedler {

Vector Problem::net_costs(const std::vector<Edge>& edges) const {
  Vector costs = moments.costs(edges);
  if (!prior) return costs;
  for (Index e = 0; e < costs.size(); ++e) {
    const auto found = std::ranges::lower_bound(prior->edges, edges[e]);
    if (found == prior->edges.end() || *found != edges[e]) continue;
    costs[e] -= coefficients.beta * prior->weights[found - prior->edges.begin()];
  }
  return costs;
}

Graph Problem::with_prior_candidates(Graph graph) const {
  if (!prior) return graph;
  std::vector<WeightedEdge> candidates;
  for (const Edge edge : prior->edges) {
    if (!allowed || std::ranges::binary_search(*allowed, pair_of(edge))) {
      candidates.push_back({edge, 0});
    }
  }
  return with_edges(graph, std::move(candidates));
}

}  // namespace fiedler
