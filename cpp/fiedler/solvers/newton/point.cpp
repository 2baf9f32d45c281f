#include "fiedler/solvers/newton/point.hpp"

#include <utility>

#include "fiedler/linalg/inverse.hpp"
#include "fiedler/objective/lifted_precision.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {

bool Point::factorise() {
  const Phase phase("inverse");
  covariance.resize(0, 0);
  LiftedPrecision precision(graph, alpha, is_signed);
  lift = precision.lift;
  covariance = std::move(precision.matrix);
  const std::optional<double> lifted = invert_in_place(covariance);
  if (lifted) log_det = *lifted - precision.log_det_of_lift;
  return lifted.has_value();
}

}  // namespace fiedler
