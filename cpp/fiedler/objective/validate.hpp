#pragma once

#include "fiedler/objective/problem.hpp"

namespace fiedler {

// Each throws std::invalid_argument with the cause.
void validate(const Moments& moments);
void validate(const Graph& graph);
void validate(const Problem& problem);

}  // namespace fiedler
