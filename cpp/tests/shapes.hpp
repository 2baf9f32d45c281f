#pragma once

#include <algorithm>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "fiedler/graph/graph.hpp"

// Graphs for the tests and the micro-benchmarks.
namespace fiedler::shapes {

// Unit edges from each node v to neighbour(v, 0), ..., neighbour(v, per_node − 1), where these
// are other nodes.
template <class Neighbour>
Graph from_rule(Node n, int per_node, const Neighbour& neighbour) {
  std::vector<WeightedEdge> edges;
  for (Node v = 0; v < n; ++v) {
    for (int k = 0; k < per_node; ++k) {
      const Node other = neighbour(v, k);
      if (other != v && other < n) edges.push_back({edge_between(v, other), 1});
    }
  }
  return make_graph(n, std::move(edges));
}

inline Graph path(Node n) {
  return from_rule(n, 1, [](Node v, int) { return v + 1; });
}

inline Graph star(Node n) {
  return from_rule(n, 1, [](Node, int) { return 0; });
}

inline Graph ring(Node n, int width) {
  return from_rule(n, width, [n](Node v, int k) { return (v + k + 1) % n; });
}

inline Graph grid(Node side) {
  return from_rule(side * side, 2, [side](Node v, int k) {
    return k == 0 ? v + side : ((v + 1) % side == 0 ? v : v + 1);
  });
}

// An expander, with weights between 0.1 and 3.
inline Graph random(Node n, int per_node, unsigned seed) {
  std::mt19937 generator(seed);
  Graph graph = from_rule(n, per_node, [&](Node, int) { return generator() % n; });
  for (double& weight : graph.weights) weight = 0.1 + 0.0029 * (generator() % 1000);
  return graph;
}

inline Graph with_random_signs(Graph graph) {
  std::mt19937 generator(2);
  for (Edge& edge : graph.edges) edge.sign = generator() % 2 == 0 ? 1 : -1;
  return graph;
}

inline Graph shuffled(const Graph& graph) {
  std::vector<Node> label(graph.n_nodes);
  std::iota(label.begin(), label.end(), 0);
  std::shuffle(label.begin(), label.end(), std::mt19937(1));
  return relabelled(graph, label);
}

}  // namespace fiedler::shapes
