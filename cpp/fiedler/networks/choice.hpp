#pragma once

#include <vector>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// Unlike those of a Graph, the edges of a Multigraph may come in any order, and several of them may
// join the same pair of nodes. Their signs are ignored.
using Multigraph = Graph;

// The problem behind `sparsify` and `augment`. With bₑ = eᵢ − eⱼ for the edge e = (i, j),
//   maximise λ₂(Σₑ xₑ wₑ bₑbₑᵀ) over x ∈ {0, 1}ᵐ,
// where xₑ = 1 for the first `n_fixed` edges, and `budget` of the other edges have xₑ = 1.
struct EdgeChoice {
  Multigraph graph;
  Index n_fixed = 0;
  Index budget = 0;

  Index n_free() const { return graph.size() - n_fixed; }
};

// The graph in which edge e has the weight scales[e]·wₑ. Edges of weight zero are left out.
Multigraph scaled(const Multigraph& graph, const Vector& scales);

// The edges of `first`, followed by those of `second`.
Multigraph joined(const Multigraph& first, const Multigraph& second);

Multigraph with_weight(Node n_nodes, std::vector<Edge> edges, double weight);

// The graph that has graph.edges[indices[0]], graph.edges[indices[1]], and so on.
Multigraph subgraph(const Multigraph& graph, const std::vector<Index>& indices);

// Throws std::invalid_argument unless there are two or more nodes, each edge joins two different
// nodes of the graph, and each weight is positive and finite.
void check_multigraph(const Multigraph& graph);

// A power of two near the largest weight. Dividing by it is exact, and prevents overflow.
double unit_of_weight(const Multigraph& graph);

// ‖yᵢ − yⱼ‖² for each edge (i, j), where yᵢ is row i of `embedding`.
Vector squared_lengths(const std::vector<Edge>& edges, const NodeMatrix& embedding);

// Marks a spanning forest of the edges with present[e] > 0. It uses as many fixed edges as it can,
// and then the free edges of the highest priority. `priority` has an entry for each free edge.
std::vector<bool> connecting_edges(const EdgeChoice& choice, const Vector& present,
                                   const Vector& priority);

}  // namespace fiedler
