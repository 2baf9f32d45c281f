#include "fiedler/networks/bound.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace fiedler {

void DualBound::tighten(const Vector& slopes) {
  if (slopes_.size() == 0) {
    slopes_ = slopes;
    value_ = bound_of(slopes);
    return;
  }
  // The bound is convex in the share of the new matrix, so the search ends at the first rise.
  Vector best = slopes_;
  for (const double share : {0.125, 0.25, 0.5, 1.0}) {
    Vector mixture = (1 - share) * slopes_ + share * slopes;
    const double value = bound_of(mixture);
    if (!(value < value_)) break;
    value_ = value;
    best = std::move(mixture);
  }
  slopes_ = std::move(best);
}

double DualBound::bound_of(Vector slopes) const {
  const auto first_free = slopes.begin() + choice_.n_fixed;
  std::nth_element(first_free, first_free + choice_.budget, slopes.end(), std::greater());
  return slopes.head(choice_.n_fixed + choice_.budget).sum();
}

Vector slopes_of(const Multigraph& graph, const NodeMatrix& embedding) {
  return graph.weights.cwiseProduct(squared_lengths(graph.edges, embedding)) /
         embedding.squaredNorm();
}

}  // namespace fiedler
