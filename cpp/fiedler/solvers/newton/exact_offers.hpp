#pragma once

#include <vector>

#include "fiedler/objective/pair_costs.hpp"
#include "fiedler/solvers/completion.hpp"
#include "fiedler/solvers/newton/point.hpp"

namespace fiedler {

// Resistances from the dense covariance Σ of a point, which must outlive this object. Each new edge
// subtracts a term uuᵀ from Σ (Sherman and Morrison, 1950).
class ExactResistances final : public AbsentResistances {
 public:
  explicit ExactResistances(const Point& point) : point_(&point) {}

  double of(Edge edge) const override;
  void add(Edge edge, double weight) override;

 private:
  const Point* point_;
  std::vector<Vector> updates_;
};

// The pairs of finite cost that may lower J by `price`.
std::vector<Offer> exact_offers(const Point& point, const PairCosts& costs, double gamma,
                                double price);

}  // namespace fiedler
