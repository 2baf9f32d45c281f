#pragma once

#include <vector>

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// These functions use the data's costs without the prior. If signs are allowed, each pair has the
// cost of its cheaper sign.

// Each node's `count` cheapest allowed pairs, as candidates.
Graph nearest_neighbours(const Problem& problem, Index count);

// The unit c̄ of the costs, which is the median over nodes of the mean cost to the six nearest
// others. Beyond `most` nodes the median is over an even sample of them.
double typical_cost(const Problem& problem, Index most);

// Cheap allowed pairs that would connect the graph. There is one fewer than it has components.
std::vector<Edge> cheapest_links(const Graph& graph, const Problem& problem);

}  // namespace fiedler
