#include "fiedler/solvers/newton/exact_offers.hpp"

#include <algorithm>
#include <cmath>

#include "fiedler/runtime/run.hpp"

namespace fiedler {

double ExactResistances::of(Edge edge) const {
  double resistance = point_->resistance(edge);
  for (const Vector& update : updates_) {
    const double across = update[edge.i] - edge.sign * update[edge.j];
    resistance -= across * across;
  }
  return resistance;
}

void ExactResistances::add(Edge edge, double weight) {
  const Matrix& covariance = point_->covariance;
  Vector column = covariance.col(edge.i) - edge.sign * covariance.col(edge.j);
  for (const Vector& update : updates_) {
    column -= (update[edge.i] - edge.sign * update[edge.j]) * update;
  }
  const double resistance = std::max(of(edge), 0.0);
  updates_.emplace_back(std::sqrt(weight / (1 + weight * resistance)) * column);
}

std::vector<Offer> exact_offers(const Point& point, const PairCosts& costs, double gamma,
                                double price) {
  // At the ratio q = (r + γz)/c, a pair gains at most log q − 1 + 1/q ≤ (q − 1)²/2.
  const double least_ratio = 1 + std::sqrt(2 * price);
  const Node n = point.graph.n_nodes;
  // The bound z ≤ 2Z_ii + 2Z_jj rules out most pairs before their z is computed.
  Vector ceilings = Vector::Zero(n);
  if (gamma > 0) ceilings = 2 * gamma * point.fiedler.embedding().rowwise().squaredNorm();
  const Vector variances = point.covariance.diagonal();
  std::vector<Offer> offers;
  for (Node i = 0; i < n; ++i) {
    checkpoint();
    for (Sign sign = 1; sign >= (point.is_signed ? -1 : 1); sign -= 2) {
      for (Node j = i + 1; j < n; ++j) {
        const Edge edge{i, j, sign};
        const double resistance = variances[i] + variances[j] - 2 * sign * point.covariance(j, i);
        const double shortfall = least_ratio * costs(edge) - resistance;
        if (shortfall <= ceilings[i] + ceilings[j] &&
            shortfall <= gamma * point.fiedler.slope(edge)) {
          offers.push_back({edge, costs(edge)});
        }
      }
    }
  }
  return offers;
}

}  // namespace fiedler
