#pragma once

#include <vector>

#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

// λ₂, which has no gradient where it is repeated, under entropy smoothing (Nesterov, 2007):
//   f = −τ log Σ_k exp(−λ_k/τ),   ∇f = Z = Σ_k p_k v_k v_kᵀ,   p_k ∝ exp(−λ_k/τ).
// Z ⪰ 0, tr Z = 1 and Z1 = 0 at any temperature τ, so Z is always a valid dual variable.
class SoftFiedler {
 public:
  SoftFiedler() = default;  // no spectrum: the term is absent, and all of the below is zero
  SoftFiedler(Spectrum spectrum, double temperature, const Graph& graph);

  const Spectrum& spectrum() const { return spectrum_; }
  double lowest() const { return spectrum_.size() > 0 ? spectrum_.values[0] : 0; }
  double value() const { return value_; }
  double excess() const { return excess_; }  // tr(ZL) − λ₂, the price of smoothing

  // Rows y_i with bᵀZb = ‖y_i − y_j‖².
  const NodeMatrix& embedding() const { return embedding_; }
  double slope(Edge edge) const {
    if (embedding_.size() == 0) return 0;
    return (embedding_.row(edge.i) - embedding_.row(edge.j)).squaredNorm();
  }

  // The Hessian of −f in the edge weights: its product with `direction`, and about its diagonal.
  Vector curvature(const std::vector<Edge>& edges, const Incidence& incidence,
                   const Vector& direction) const;
  double own_curvature(Edge edge) const;

  // How far λ₂ falls when an edge goes: exact with the whole spectrum, else a lower bound.
  double fall_on_removal(Edge edge, double weight) const;

 private:
  Spectrum spectrum_;
  double temperature_ = 1;
  double value_ = 0;
  double excess_ = 0;
  Vector softmin_;  // the p_k that are not negligible
  NodeMatrix embedding_;
  NodeMatrix active_;  // their vectors, padded with zeros to a width that vectorises
  Matrix coupling_;    // (p_k − p_l)/(λ_l − λ_k), doubled where l is not active
  Vector tail_;        // the same for one typical eigenvalue beyond the known ones
};

}  // namespace fiedler
