#pragma once

#include "fiedler/solvers/sketch/block_cg.hpp"

namespace fiedler {

// kProbes random vectors y with covariance Σ = Θ⁻¹, which take the place of Σ itself. They are
// drawn by perturbation (Papandreou and Yuille, 2010). Without signs, the constant vector's part of
// Σ, 11ᵀ/(Nα), is left out of them and added exactly.
class CovarianceSketch {
 public:
  // Solves Θy = Σ_e ±√w_e b_e ± √α, whose right side has covariance Θ. False if CG fell short.
  bool draw(const Graph& graph, const Incidence& incidence, const Precision& precision,
            BlockCg& solver, const Random& random);

  // Unbiased r_e: the exact variance of bᵀy given all other nodes, plus the sample variance of its
  // conditional mean (Rao-Blackwellisation: Sidén et al., 2018). Only that smaller part is noisy.
  Vector resistances(const Graph& graph, const Precision& precision) const;

  // m_i = E[y_i | the others]. For nodes that are not adjacent,
  //   r_ij ≈ 1/Θ_ii + 1/Θ_jj + E(m_i − s·m_j)².
  // Writes scale·m, one column a node.
  void conditional_means(const Precision& precision, double scale,
                         Eigen::Ref<Eigen::MatrixXf> means) const;

  struct Traces {
    double of_covariance;
    double of_its_square;
  };
  Traces traces(const Precision& precision) const;

 private:
  ProbeBlock values_;
  ProbeBlock images_;  // Θy
  ProbeBlock residual_;
};

}  // namespace fiedler
