#pragma once

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// Unit weights on the pairs whose entry in the symmetric `merit` is finite.
Graph complete_start(const Matrix& merit);

// Section 4.1: unit weights on Prim's spanning tree of greatest merit, and on the `extra_edges`
// best pairs beyond it. Ties go to the lowest pair. The pairs of finite merit must connect the
// nodes, and no other is taken.
Graph sparse_start(const Matrix& merit, Index extra_edges);

}  // namespace fiedler
