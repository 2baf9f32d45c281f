#include "fiedler/objective/soft_fiedler.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/linalg/pack.hpp"

namespace fiedler {

SoftFiedler::SoftFiedler(Spectrum spectrum, double temperature, const Graph& graph)
    : spectrum_(std::move(spectrum)), temperature_(temperature) {
  const Vector& values = spectrum_.values;
  const Vector heights = (values.array() - values[0]) / temperature;
  const Index n_active = (heights.array() < 16).count();  // e⁻¹⁶ is 10⁻⁷
  softmin_ = (-heights.head(n_active)).array().exp();
  value_ = values[0] - temperature * std::log(softmin_.sum());
  softmin_ /= softmin_.sum();
  excess_ = temperature * softmin_.dot(heights.head(n_active));
  embedding_ = spectrum_.vectors.leftCols(n_active) * softmin_.cwiseSqrt().asDiagonal();

  const Index width = round_up(n_active, Pack<double>::kLanes);
  active_ = NodeMatrix::Zero(graph.n_nodes, width);
  active_.leftCols(n_active) = spectrum_.vectors.leftCols(n_active);
  coupling_ = Matrix::Zero(values.size(), width);
  tail_ = Vector::Zero(width);
  const Index n_unknown = graph.n_nodes - 1 - values.size();
  const double top = std::max(values[values.size() - 1], 0.0);
  const double mean_unknown =
      (2 * graph.weights.sum() - values.sum()) / std::max<Index>(n_unknown, 1);
  const double typical = std::max(top, (2 * top + mean_unknown) / 3) + temperature;
  for (Index k = 0; k < n_active; ++k) {
    for (Index l = 0; l < values.size(); ++l) {
      const double apart = std::abs(heights[l] - heights[k]);
      const double quotient = apart < 1e-9 ? 1 : -std::expm1(-apart) / apart;
      coupling_(l, k) = (l < n_active ? 1 : 2) * softmin_[std::min(k, l)] * quotient / temperature;
    }
    if (n_unknown > 0) tail_[k] = 2 * softmin_[k] / (typical - values[k]);
  }
}

// With D = L(direction) and D̃ = VᵀDV, the quadratic form is
//   Σ_kl (p_k − p_l)/(λ_l − λ_k) · D̃_kl²  −  (Σ_k p_k D̃_kk)² / τ.
Vector SoftFiedler::curvature(const std::vector<Edge>& edges, const Incidence& incidence,
                              const Vector& direction) const {
  NodeMatrix pushed;
  LaplacianOperator<double>(incidence, direction, Signs::kIgnored).apply(active_, pushed);
  const Matrix projected = gram(spectrum_.vectors, pushed);
  const Index n_active = softmin_.size();
  const double mean_shift = softmin_.dot(projected.diagonal().head(n_active));
  Matrix mixing = coupling_.cwiseProduct(projected) - projected * tail_.asDiagonal();
  mixing.diagonal().head(n_active) -= mean_shift / temperature_ * softmin_;
  const NodeMatrix response = combine(spectrum_.vectors, mixing) + pushed * tail_.asDiagonal();

  Vector product(direction.size());
  for (Index e = 0; e < product.size(); ++e) {
    const auto [i, j, sign] = edges[e];
    product[e] = (active_.row(i) - active_.row(j)).dot(response.row(i) - response.row(j));
  }
  return product;
}

// The form above for one edge, if every active pair were equal: (Σ p_k a_k² · Σ a_k² − z²)/τ.
// The p_k that are far from 1 count less in the second sum, as they do in the exact form.
double SoftFiedler::own_curvature(Edge edge) const {
  double slope = 0;
  double coupled = 0;
  for (Index k = 0; k < softmin_.size(); ++k) {
    const double across = active_(edge.i, k) - active_(edge.j, k);
    slope += softmin_[k] * across * across;
    coupled += coupling_(k, 0) * across * across;
  }
  return std::max(slope * (coupled / softmin_[0] - slope / temperature_), 0.0);
}

// The lowest root of the secular equation 1 = w Σ_k (bᵀv_k)² / (λ_k − λ₂ + fall), by bisection.
double SoftFiedler::fall_on_removal(Edge edge, double weight) const {
  if (spectrum_.size() == 0) return 0;
  const Eigen::ArrayXd squares =
      weight * (spectrum_.vectors.row(edge.i) - spectrum_.vectors.row(edge.j)).array().square();
  const Eigen::ArrayXd heights = spectrum_.values.array() - lowest();
  double low = squares[0];
  double high = squares.sum();
  for (int halving = 0; halving < 40 && high - low > 1e-9 * high; ++halving) {
    const double fall = (low + high) / 2;
    ((squares / (heights + fall)).sum() > 1 ? low : high) = fall;
  }
  return low;
}

}  // namespace fiedler
