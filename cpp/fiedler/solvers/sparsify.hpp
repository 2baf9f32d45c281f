#pragma once

#include <optional>
#include <vector>

#include "fiedler/objective/problem.hpp"

namespace fiedler {

struct Pruning {
  Graph graph;  // what stays, without candidates
  // The loss of the cheapest edge that could go next, or else of the last that went: the μ for
  // which this graph is where pruning stops.
  std::optional<double> next_loss;
};

// One round of pruning: drops the edges whose loss is below μ, or that exceed `max_edges`, the
// cheapest first. It never splits a component, and keeps room for the links between components.
// The losses hold for single removals, so a round takes only a part of the graph, of each node's
// weight, and of the Fiedler term, whose gradient γ·bᵀZb may be given.
Pruning prune(const Graph& graph, const Vector& losses, double mu, std::optional<Index> max_edges,
              const Vector& fiedler_slopes = {});

// The problem's required edges to which the graph gives no weight.
std::vector<Edge> missing_required(const Graph& graph, const Problem& problem);

// Weights for links that h would rather not have: all together raise it by at most the tolerance.
std::vector<WeightedEdge> weigh_links(const std::vector<Edge>& links, const Problem& problem);

}  // namespace fiedler
