#pragma once

#include "fiedler/sampler/state.hpp"

// The moves that add and remove edges. They change only the nodes of one tile.
namespace fiedler::sampler {

// A Metropolised Gibbs step for each pair of the tile that is due in this sweep. Each step adds the
// pair's conditional probability and mean weight to the tally.
void draw_pairs(State& state, const Tile& tile, Draws& draws);

// For some nodes of an inner tile, proposes to move the far end of an edge along another edge.
// Of two similar nodes either could be the partner, but Gibbs steps would have to pass through an
// improbable state with both edges or with neither.
void slide_edges(State& state, const Tile& tile, Draws& draws);

}  // namespace fiedler::sampler
