#pragma once

#include "fiedler/objective/problem.hpp"
#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

// λ₂ and its vector, to full accuracy, for a connected graph of any size. `guess` may be empty.
Eigenpair fiedler_pair(const Graph& graph, const Spectrum& guess);

}  // namespace fiedler
