#pragma once

#include <optional>

#include "fiedler/graph/graph.hpp"

namespace fiedler {

// Sets `inverse` to (L + shift·I)⁻¹, where L has the graph's signs, and returns the log-determinant
// of L + shift·I, or nothing if rounding has made that singular.
//
// Nodes are eliminated in the order of least degree (Tinney and Walker, 1967) until the Schur
// complement is nearly dense. It is then inverted as a dense matrix, and the recurrence of
// Takahashi et al. (1973) gives the other columns.
std::optional<double> invert_precision(const Graph& graph, double shift, Matrix& inverse);

// Returns only that log-determinant, and stores no dense matrix but the Schur complement.
std::optional<double> log_det_of_precision(const Graph& graph, double shift);

}  // namespace fiedler
