#include "fiedler/solvers/sparsify.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

// Limits on one round, within which the losses of single removals still rank the edges well.
constexpr double kShareInOneRound = 0.35;
constexpr double kLossInOneRound = 0.015;   // a node
constexpr double kShareOfOnePart = 0.4;     // of a node's weight, or of the Fiedler term
constexpr double kNegligibleReward = 0.05;  // about what one weak edge is worth
constexpr double kMostLinkCost = 0.01;      // of h; below it, a link's cost is linear in its weight

}  // namespace

Pruning prune(const Graph& graph, const Vector& losses, double mu, std::optional<Index> max_edges,
              const Vector& fiedler_slopes) {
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

  checkpoint();
  Pruning pruning{graph, std::nullopt};
  if (!spare.empty()) {
    const auto next = spare.begin() + std::min(count, std::ssize(spare) - 1);
    std::ranges::nth_element(spare, next);
    pruning.next_loss = std::max(next->first, std::numeric_limits<double>::epsilon());
  }
  checkpoint();
  // Each edge of a hub, or across a cut, can be cheap to lose while all of them together are not.
  std::sort(spare.begin(), spare.begin() + count);
  Vector allowance = kShareOfOnePart * weighted_degrees(graph);
  const Vector rewards = fiedler_slopes.size() > 0
                             ? Vector(fiedler_slopes.cwiseProduct(graph.weights))
                             : Vector::Zero(graph.size());
  const double mean_slope = rewards.sum() / graph.weights.sum();
  double reward_allowance = std::max(kShareOfOnePart * rewards.sum(), kNegligibleReward);
  // Costly removals change the other losses more, so fewer of them go together.
  double loss_allowance = kLossInOneRound * graph.n_nodes;
  for (Index k = 0; k < count && (loss_allowance > 0 || 4 * k < most); ++k) {
    checkpoint_at(k);
    const Index e = spare[k].second;
    const auto [i, j, sign] = graph.edges[e];
    if (allowance[i] < 0 || allowance[j] < 0) continue;
    const bool spans_cut = rewards[e] > mean_slope * graph.weights[e];
    if (spans_cut && reward_allowance < 0) continue;
    loss_allowance -= losses[e];
    reward_allowance -= rewards[e];
    allowance[i] -= graph.weights[e];
    allowance[j] -= graph.weights[e];
    pruning.graph.weights[e] = 0;
  }
  pruning.graph = without_candidates(pruning.graph);
  return pruning;
}

std::vector<Edge> missing_required(const Graph& graph, const Problem& problem) {
  std::vector<Edge> missing;
  if (!problem.required) return missing;
  std::ranges::set_difference(problem.required->edges, without_candidates(graph).edges,
                              std::back_inserter(missing), {}, pair_of, pair_of);
  return missing;
}

std::vector<WeightedEdge> weigh_links(const std::vector<Edge>& links, const Problem& problem) {
  const double allowance =
      std::min(problem.tolerance * problem.moments.n_nodes() / std::ssize(links), kMostLinkCost);
  std::vector<WeightedEdge> weighted;
  weighted.reserve(links.size());
  for (const Edge link : links) {
    const double price = problem.moments.cost(link) + std::sqrt(problem.coefficients.beta);
    weighted.push_back({link, allowance / price});
  }
  return weighted;
}

}  // namespace fiedler
