#pragma once

#include <cstdint>
#include <vector>

#include "fiedler/networks/cut.hpp"

// Removing edges from a graph, or adding edges to it, so that λ₂ is as large as possible. The
// functions throw std::invalid_argument if no choice of that many edges connects the graph. A seed
// gives the same result on any number of threads, which a RunScope sets.
namespace fiedler {

struct Selection {
  Multigraph graph;
  // The rising positions of the edges that `sparsify` kept, or of the candidates that `augment`
  // added. It is empty if no candidates were listed.
  std::vector<Index> indices;
  Eigenpair fiedler;
  double upper_bound = 0;  // no choice of that many edges has a larger λ₂
};

// Keeps `n_edges` edges of a connected graph, among them those at the positions `keep`.
Selection sparsify(const Multigraph& graph, Index n_edges, const std::vector<Index>& keep = {},
                   std::uint64_t seed = 0);

// Adds `n_new` of the candidates. In the result, they follow the graph's own edges.
Selection augment(const Multigraph& graph, Index n_new, const Multigraph& candidates,
                  std::uint64_t seed = 0);

// Adds `n_new` edges of this weight, between any nodes that have no edge yet.
Selection augment(const Multigraph& graph, Index n_new, double weight, std::uint64_t seed = 0);

// The rule of the paper's section 2.4: remove the edge of the smallest ‖w·bbᵀv₂‖, compute v₂ again,
// and repeat until `n_edges` are left. Of equal edges, the first is removed. The result may be
// disconnected.
Selection printed_sparsify(const Multigraph& graph, Index n_edges);

}  // namespace fiedler
