#pragma once

#include "fiedler/runtime/random.hpp"
#include "fiedler/search/tiles.hpp"

namespace fiedler {

// These searches take nearly linear time, because they offer each node only a few thousand
// likely partners. Their results do not depend on the number of threads.

// Offers the pairs within the leaves of up to `n_trees` pivot trees, and moves the run's
// progress towards `progress`.
void search_leaves(const Tiles& tiles, int n_trees, const Random& random, Shortlists& lists,
                   double progress = 0);

// Offers to every node the few that are listed most often. In high dimensions such hubs are near to
// nodes in all directions (Radovanović, Nanopoulos and Ivanović, 2010), so no leaf holds them all.
void search_hubs(const Tiles& tiles, Shortlists& lists);

// Nearest-neighbour descent (Dong, Charikar and Li, 2011): offers the pairs that have a neighbour
// in common, in the lists or among their known pairs, for as long as that improves the lists.
void search_common_neighbours(const Tiles& tiles, Shortlists& lists);

}  // namespace fiedler
