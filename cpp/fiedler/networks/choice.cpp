#include "fiedler/networks/choice.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {

Multigraph scaled(const Multigraph& graph, const Vector& scales) {
  return without_candidates({graph.n_nodes, graph.edges, graph.weights.cwiseProduct(scales)});
}

Multigraph joined(const Multigraph& first, const Multigraph& second) {
  Multigraph both{first.n_nodes, first.edges, Vector(first.size() + second.size())};
  both.edges.insert(both.edges.end(), second.edges.begin(), second.edges.end());
  both.weights << first.weights, second.weights;
  return both;
}

Multigraph with_weight(Node n_nodes, std::vector<Edge> edges, double weight) {
  Vector weights = Vector::Constant(std::ssize(edges), weight);
  return {n_nodes, std::move(edges), std::move(weights)};
}

Multigraph subgraph(const Multigraph& graph, const std::vector<Index>& indices) {
  Multigraph part{graph.n_nodes, {}, graph.weights(indices)};
  part.edges.reserve(indices.size());
  for (const Index e : indices) part.edges.push_back(graph.edges[e]);
  return part;
}

void check_multigraph(const Multigraph& graph) {
  if (graph.n_nodes < 2) throw std::invalid_argument("the graph must have two or more nodes");
  if (graph.weights.size() != graph.size()) {
    throw std::invalid_argument("the graph must have one weight for each edge");
  }
  if (!graph.weights.allFinite() || (graph.weights.array() <= 0).any()) {
    throw std::invalid_argument("each weight must be positive and finite");
  }
  for (const Edge edge : graph.edges) {
    const Edge sorted = edge_between(edge.i, edge.j);
    if (sorted.i < 0 || sorted.j >= graph.n_nodes || sorted.i == sorted.j) {
      throw std::invalid_argument("each edge must join two different nodes of the graph");
    }
  }
}

double unit_of_weight(const Multigraph& graph) {
  return graph.size() == 0 ? 1 : std::ldexp(1.0, std::ilogb(graph.weights.maxCoeff()));
}

Vector squared_lengths(const std::vector<Edge>& edges, const NodeMatrix& embedding) {
  constexpr Index kEdgesPerTask = 16384;
  Vector lengths(edges.size());
  parallel_ranges(lengths.size(), kEdgesPerTask, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) {
      lengths[e] = (embedding.row(edges[e].i) - embedding.row(edges[e].j)).squaredNorm();
    }
  });
  return lengths;
}

std::vector<bool> connecting_edges(const EdgeChoice& choice, const Vector& present,
                                   const Vector& priority) {
  Vector ranks = Vector::Constant(choice.graph.size(), std::numeric_limits<double>::infinity());
  ranks.tail(choice.n_free()) = priority.cwiseMin(std::numeric_limits<double>::max());
  return spanning_forest({choice.graph.n_nodes, choice.graph.edges, present}, ranks);
}

}  // namespace fiedler
