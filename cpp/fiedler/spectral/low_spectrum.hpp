#pragma once

#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

struct TrackingGoal {
  double accuracy;  // of the eigenvalues ...
  double window;    // ... that lie this close to λ₂
  int max_products;
};

// Follows the lowest eigenpairs while a solver changes the graph: subspace iteration with a
// Chebyshev filter (Zhou, Saad, Tiago and Chelikowsky, 2006), from the vectors of `previous`.
// Unlike a Lanczos run it can start warm, and it sees every copy of a repeated eigenvalue. `count`
// is a multiple of 4. A small graph, or a count near N, gets its whole spectrum.
Spectrum track_low_spectrum(const Graph& graph, const Incidence& incidence,
                            const Spectrum& previous, Index count, const TrackingGoal& goal);

}  // namespace fiedler
