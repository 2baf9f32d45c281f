#pragma once

#include "fiedler/networks/choice.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler {

// 1 for each edge of a shortest-path tree of a connected graph, and 0 for the others. The length of
// an edge is its resistance 1/w, and the root is a node that is close to all others.
Vector central_tree(const Multigraph& graph, const Random& random);

}  // namespace fiedler
