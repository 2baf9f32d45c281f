#include "fiedler/graph/graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

// A counting sort on the first node leaves only short runs to compare.
std::vector<WeightedEdge> sorted(Node n_nodes, const std::vector<WeightedEdge>& edges) {
  std::vector<Index> start(Index{n_nodes} + 1);
  for (const WeightedEdge& entry : edges) ++start[entry.edge.i];
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<WeightedEdge> result(edges.size());
  for (Index e = 0; e < std::ssize(edges); ++e) {
    checkpoint_at(e);
    result[--start[edges[e].edge.i]] = edges[e];
  }
  parallel_ranges(n_nodes, 2048, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      std::ranges::sort(result.begin() + start[i], result.begin() + start[i + 1], {},
                        [](const WeightedEdge& entry) { return entry.edge.j; });
    }
  });
  return result;
}

}  // namespace

Graph make_graph(Node n_nodes, std::vector<WeightedEdge> edges) {
  return with_edges(Graph{n_nodes, {}, {}}, std::move(edges));
}

Graph with_edges(const Graph& graph, std::vector<WeightedEdge> more) {
  more = sorted(graph.n_nodes, more);
  Graph merged{graph.n_nodes, {}, Vector(graph.size() + std::ssize(more))};
  merged.edges.reserve(merged.weights.size());
  const auto append = [&merged](Edge edge, double weight) {
    const Index last = merged.size() - 1;
    checkpoint_at(last);
    if (last < 0 || pair_of(merged.edges[last]) != pair_of(edge)) {
      merged.edges.push_back(edge);
      merged.weights[last + 1] = weight;
    } else if (weight > merged.weights[last]) {
      merged.edges[last] = edge;
      merged.weights[last] = weight;
    }
  };
  Index old = 0;
  for (const WeightedEdge& entry : more) {
    for (; old < graph.size() && pair_of(graph.edges[old]) <= pair_of(entry.edge); ++old) {
      append(graph.edges[old], graph.weights[old]);
    }
    append(entry.edge, entry.weight);
  }
  for (; old < graph.size(); ++old) append(graph.edges[old], graph.weights[old]);
  merged.weights.conservativeResize(merged.size());
  return merged;
}

Graph without_candidates(const Graph& graph) {
  Graph kept{graph.n_nodes, {}, Vector(graph.n_positive())};
  kept.edges.reserve(kept.weights.size());
  for (Index e = 0; e < graph.size(); ++e) {
    if (graph.weights[e] > 0) {
      kept.weights[kept.size()] = graph.weights[e];
      kept.edges.push_back(graph.edges[e]);
    }
  }
  return kept;
}

Graph relabelled(const Graph& graph, const std::vector<Node>& new_label) {
  std::vector<WeightedEdge> edges(graph.size());
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j, sign] = graph.edges[e];
    checkpoint_at(e);
    edges[e] = {edge_between(new_label[i], new_label[j], sign), graph.weights[e]};
  }
  return make_graph(graph.n_nodes, std::move(edges));
}

std::vector<Node> all_nodes(Node n_nodes) {
  std::vector<Node> nodes(n_nodes);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

std::vector<Node> positions_in(const std::vector<Node>& order) {
  std::vector<Node> position(order.size());
  for (Node place = 0; place < std::ssize(order); ++place) position[order[place]] = place;
  return position;
}

Vector weighted_degrees(const Graph& graph) {
  Vector degrees = Vector::Zero(graph.n_nodes);
  for (Index e = 0; e < graph.size(); ++e) {
    degrees[graph.edges[e].i] += graph.weights[e];
    degrees[graph.edges[e].j] += graph.weights[e];
  }
  return degrees;
}

Incidence::Incidence(Node n_nodes, const std::vector<Edge>& edges)
    : start(Index{n_nodes} + 1),
      neighbour(2 * edges.size()),
      edge(2 * edges.size()),
      sign(2 * edges.size()) {
  for (const Edge pair : edges) {
    ++start[pair.i + 1];
    ++start[pair.j + 1];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  std::vector<Index> next(start.begin(), start.end() - 1);
  for (Index e = 0; e < std::ssize(edges); ++e) {
    checkpoint_at(e);
    const auto enter = [&](Node node, Node other) {
      const Index slot = next[node]++;
      neighbour[slot] = other;
      edge[slot] = e;
      sign[slot] = static_cast<std::int8_t>(edges[e].sign);
    };
    enter(edges[e].i, edges[e].j);
    enter(edges[e].j, edges[e].i);
  }
}

}  // namespace fiedler
