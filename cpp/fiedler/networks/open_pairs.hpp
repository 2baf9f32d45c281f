#pragma once

#include <vector>

#include "fiedler/networks/exchange.hpp"

// For `augment` when any pair of nodes may be joined, and there are too many pairs to list.
namespace fiedler {

// One edge from each smaller component to the largest, between nodes of high degree.
std::vector<Edge> links_between_components(const Multigraph& graph);

// A Proposer. It offers pairs that are far apart along random mixtures of the low eigenvectors,
// pairs close to the edges that were chosen so far, and pairs drawn uniformly.
void propose_pairs(Design& design, const Spectrum& spectrum, Index count, double weight,
                   const Random& random);

// An upper bound on λ₂ after `n_new` edges of at most this weight are added to `graph`.
double bound_on_additions(const Multigraph& graph, Index n_new, double weight,
                          const Random& random);

}  // namespace fiedler
