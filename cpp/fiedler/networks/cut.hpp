#pragma once

#include <vector>

#include "fiedler/networks/choice.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {

// λ₂ and its vector, for a connected graph. `guess` may be empty.
Eigenpair connected_fiedler_pair(const Multigraph& graph, const Spectrum& guess = {});

struct FiedlerCut {
  Eigenpair fiedler;
  std::vector<bool> side;  // marks the smaller side
  double ratio = 0;        // the weight of the edges that cross, over the nodes on that side
};

// λ₂, its vector, and the cut of least ratio among those that put a threshold on the vector.
// A disconnected graph gets λ₂ = 0 and a cut between its components.
FiedlerCut fiedler_cut(const Multigraph& graph);

}  // namespace fiedler
