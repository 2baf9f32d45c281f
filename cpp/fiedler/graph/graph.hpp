#pragma once

#include <compare>
#include <vector>

#include "fiedler/types.hpp"

namespace fiedler {

// An unordered pair of nodes, kept with i < j, and a sign: +1 if they move together, −1 if against
// each other. Its vector is b = e_i − sign·e_j.
struct Edge {
  Node i;
  Node j;
  Sign sign = 1;
  friend auto operator<=>(const Edge&, const Edge&) = default;
};

inline Edge edge_between(Node a, Node b, Sign sign = 1) {
  return a < b ? Edge{a, b, sign} : Edge{b, a, sign};
}
inline Edge flipped(Edge edge) { return {edge.i, edge.j, -edge.sign}; }
inline Edge pair_of(Edge edge) { return {edge.i, edge.j}; }

// The precision keeps the signs of the edges. The Laplacian, whose λ₂ is rewarded, ignores them.
enum class Signs { kIgnored, kKept };

// A weighted undirected graph. Edges are sorted, no pair comes twice, and weights[e] ≥ 0 belongs to
// edges[e]. A zero weight marks a candidate: a pair that a solver watches, but not an edge.
struct Graph {
  Node n_nodes = 0;
  std::vector<Edge> edges;
  Vector weights;

  Index size() const { return static_cast<Index>(edges.size()); }
  Index n_positive() const { return (weights.array() > 0).count(); }
};

struct WeightedEdge {
  Edge edge;
  double weight;
};

// Sorts the edges, and keeps the heaviest of those on one pair.
Graph make_graph(Node n_nodes, std::vector<WeightedEdge> edges);

// The union of the graph and `more`, by the rule of make_graph. In a tie the graph's own stays.
Graph with_edges(const Graph& graph, std::vector<WeightedEdge> more);

Graph without_candidates(const Graph& graph);

// The graph in which node v is called new_label[v].
Graph relabelled(const Graph& graph, const std::vector<Node>& new_label);

std::vector<Node> all_nodes(Node n_nodes);  // 0 .. N − 1

// The inverse of a permutation.
std::vector<Node> positions_in(const std::vector<Node>& order);

Vector weighted_degrees(const Graph& graph);

// The pairs at each node: slots start[v] .. start[v + 1] hold its neighbours in rising order,
// and the index and the sign of the edge to each.
struct Incidence {
  Incidence(Node n_nodes, const std::vector<Edge>& edges);

  std::vector<Index> start;
  std::vector<Node> neighbour;
  std::vector<Index> edge;
  std::vector<std::int8_t> sign;
};

}  // namespace fiedler
