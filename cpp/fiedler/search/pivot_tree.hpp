#pragma once

#include <functional>
#include <span>

#include "fiedler/runtime/random.hpp"
#include "fiedler/search/pair_score.hpp"

namespace fiedler {

// Divides the nodes into leaves of a few hundred that lie close together in the coordinates of
// positive metric, and visits the leaves in parallel. It is a random projection tree (Dasgupta and
// Freund, 2008) with many branches: each node goes to the nearest in angle of some random pivots,
// which one matrix product finds. This separates a close pair far less often than a series of
// hyperplanes does (Andoni et al., 2015). With signs, opposite nodes count as close too.
void for_each_leaf(const PairScore& score, const Random& random,
                   const std::function<void(std::span<const Node>)>& visit);

}  // namespace fiedler
