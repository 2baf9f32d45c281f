#pragma once

#include <vector>

#include "fiedler/types.hpp"

namespace fiedler {

// Samples that a model has not seen, in its location and scales. NaN is missing.
struct HeldOut {
  NodeMatrix values;    // one row a sample
  Vector row_weights;   // of the samples
  Vector node_weights;  // of each node's squared residuals
};

// How well a Gaussian model predicts each seen cell from the rest of its row.
struct HeldOutSums {
  double log_likelihood = 0;  // Besag's pseudo-likelihood (1975), with the tails of Student's t
  // For each row, sums over its nodes, with the nodes' weights:
  Vector errors;   // the squared residual
  Vector crosses;  // the residual times the prediction
  Vector sizes;    // the squared prediction
};

// Gaps are integrated out.
HeldOutSums held_out_sums(const Matrix& precision, const HeldOut& held_out);

// The sums under the covariance (1 − r)(P⁻¹ + CCᵀ) + r·FFᵀ, for each share r in [0, 1).
std::vector<HeldOutSums> blended_sums(Matrix precision, const Matrix& components,
                                      const Matrix& factor, const std::vector<double>& shares,
                                      const HeldOut& held_out);

}  // namespace fiedler
