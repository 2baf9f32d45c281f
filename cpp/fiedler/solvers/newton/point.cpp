#include "fiedler/solvers/newton/point.hpp"

#include <cmath>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/linalg/inverse.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {

bool Point::factorise() {
  const Phase phase("inverse");
  lift = weighted_degrees(graph).minCoeff();
  covariance.resize(0, 0);
  covariance = dense_laplacian(graph, alpha, lift);
  const std::optional<double> lifted = invert_in_place(covariance);
  if (lifted) log_det = *lifted - std::log1p(lift / alpha);
  return lifted.has_value();
}

}  // namespace fiedler
