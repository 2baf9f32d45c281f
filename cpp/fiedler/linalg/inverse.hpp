#pragma once

#include <optional>

#include "fiedler/types.hpp"

namespace fiedler {

// Both return log det A for a symmetric A, or nothing if it is not positive definite.

// Replaces A with its inverse, or with rubbish on failure. N³ flops.
std::optional<double> invert_in_place(Eigen::Ref<Matrix> a);

// N³/3 flops.
std::optional<double> log_determinant(Matrix a);

}  // namespace fiedler
