#pragma once

#include <limits>

#include "fiedler/networks/choice.hpp"

namespace fiedler {

// A bound is raised by this share, so that rounding cannot put it below an optimum that it equals.
constexpr double kRoundingAllowance = 1e-10;

// Whether λ₂ is so close to its bound that a further search is not worth its time.
inline bool is_near_bound(double value, double bound) { return value >= (1 - 5e-4) * bound; }

// An upper bound on λ₂ for every solution of an EdgeChoice. If Z ⪰ 0, tr Z = 1 and Z1 = 0, then
//   λ₂(L(x)) ≤ tr(Z L(x)) = Σₑ xₑ gₑ,  where gₑ = wₑ bₑᵀZbₑ.
// The sum is at most that of gₑ over the fixed edges plus the `budget` largest of the others.
// A convex combination of such matrices is another one, and g is linear in Z, so it is enough to
// keep the vector g of the best combination so far.
class DualBound {
 public:
  explicit DualBound(const EdgeChoice& choice) : choice_(choice) {}

  // Mixes in the matrix that has these values of g, as far as that lowers the bound.
  void tighten(const Vector& slopes);

  double value() const { return value_; }

 private:
  double bound_of(Vector slopes) const;

  const EdgeChoice& choice_;
  Vector slopes_;
  double value_ = std::numeric_limits<double>::infinity();
};

// The vector g for Z = YYᵀ / ‖Y‖², where the columns of Y = `embedding` sum to zero.
Vector slopes_of(const Multigraph& graph, const NodeMatrix& embedding);

}  // namespace fiedler
