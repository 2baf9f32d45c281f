#pragma once

#include <span>

#include "fiedler/sampler/state.hpp"

namespace fiedler::sampler {

// Makes one move for each of the nodes, and adds them to the tally. A move keeps the set of edges,
// and changes only the node and its neighbours. Successive sweeps take turns between three moves:
// the node's scale, its weights, and both together. With many samples, the Gibbs steps of single
// pairs would follow a change of scale only slowly.
void draw_nodes(State& state, std::span<const Node> nodes, Draws& draws);

}  // namespace fiedler::sampler
