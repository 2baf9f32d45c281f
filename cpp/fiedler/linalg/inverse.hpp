#pragma once

#include <optional>

#include "fiedler/types.hpp"

namespace fiedler {

// Both functions return log det A for a symmetric A, or nothing if A is not positive definite.

// Replaces A with its inverse, in N³ flops. After a failure, the contents of A are unspecified.
std::optional<double> invert_in_place(Eigen::Ref<Matrix> a);

// Takes N³/3 flops.
std::optional<double> log_determinant(Matrix a);

}  // namespace fiedler
