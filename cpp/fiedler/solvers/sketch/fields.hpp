#pragma once

#include "fiedler/solvers/sketch/block_cg.hpp"

namespace fiedler {

// A sample of kFields random fields y with covariance Σ = Θ⁻¹, which stands in for Σ itself. The
// constant vector's part of Σ, 11ᵀ/(Nα), is left out of the fields and added exactly.
class FieldSample {
 public:
  // Solves Θy = Σ_e ±√w_e b_e ± √α, whose right side has covariance Θ. False if CG fell short.
  bool draw(const Graph& graph, const Incidence& incidence, const Precision& precision,
            BlockCg& solver, const Random& random);

  // Unbiased r_e: the exact variance of y_i − y_j given all other nodes, plus the sample variance
  // of its conditional mean. Only the second, smaller part is noisy.
  Vector resistances(const Graph& graph, const Precision& precision) const;

  // m_i = E[y_i | the others]. For nodes that are not adjacent,
  //   r_ij ≈ 1/Θ_ii + 1/Θ_jj + E(m_i − m_j)².
  // Writes scale·m, one column a node.
  void conditional_means(const Precision& precision, double scale,
                         Eigen::Ref<Eigen::MatrixXf> means) const;

  struct Traces {
    double of_covariance;
    double of_its_square;
  };
  Traces traces(double alpha) const;

 private:
  Fields values_;
  Fields forces_;  // Θy
  Fields residual_;
};

}  // namespace fiedler
