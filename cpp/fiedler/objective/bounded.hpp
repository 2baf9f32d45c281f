#pragma once

#include "fiedler/objective/problem.hpp"
#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

// Without a ridge, h has no minimum if an edge costs nothing or some graph has Σ c_e w_e ≤ γλ₂:
// scaling that up lowers h for ever. Throws std::invalid_argument if this graph shows either.
void check_bounded(const Problem& problem, const Graph& graph, const Vector& costs,
                   const Spectrum& spectrum);

// For an L + αI that rounding has made singular.
[[noreturn]] void throw_singular();

}  // namespace fiedler
