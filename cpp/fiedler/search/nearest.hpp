#pragma once

#include <vector>

#include "fiedler/objective/moments.hpp"

namespace fiedler {

// Each node's `count` cheapest allowed pairs, as candidates.
Graph nearest_neighbours(const Moments& moments, const Allowed& allowed, Index count);

// c̄, the data's own unit: the median over nodes of the mean cost to the six nearest others.
// Beyond `most` nodes the median is over an even sample of them.
double typical_cost(const Moments& moments, Index most);

// Cheap allowed pairs that would make the graph connected, one fewer than it has components.
std::vector<Edge> cheapest_links(const Graph& graph, const Moments& moments,
                                 const Allowed& allowed);

}  // namespace fiedler
