#pragma once

#include <optional>
#include <vector>

#include "fiedler/linalg/approximate_cholesky.hpp"
#include "fiedler/linalg/laplacian_operator.hpp"

namespace fiedler {

// N rows of kProbes numbers: two cache lines a node.
using ProbeBlock = LaplacianOperator<float>::Block;
constexpr Index kProbes = 32;  // and one random word gives a row of signs

// Θ = L + αI at one iterate.
struct Precision {
  Precision(const Graph& graph, const Incidence& incidence, double alpha, bool is_signed);

  LaplacianOperator<float> matrix;
  Vector diagonal;
  double alpha;
  bool is_signed;  // if not, the constant vector has the eigenvalue α, and is deflated
};

// Conjugate gradients for ΘY = B on a block of columns that share their coefficients, so that each
// pass over the graph serves all of them. The preconditioner M is the diagonal of Θ where that is
// enough, and an approximate Cholesky factor where the graph is smooth or has weak links.
class BlockCg {
 public:
  // Chooses M for a graph that has changed much.
  void prepare(const Graph& graph, const Precision& precision, const Random& random);

  bool has_factor() const { return factor_.has_value(); }

  // Lowers rᵀM⁻¹r by the factor `tolerance`. `residual` holds B on entry. Returns whether it did.
  bool solve(const Precision& precision, ProbeBlock& residual, ProbeBlock& solution,
             double tolerance, int max_iterations);

  // log det M plus a Lanczos quadrature of tr log(M⁻¹Θ) on random probes (Ubaru, Chen and Saad,
  // 2017).
  double estimate_log_det(const Precision& precision, const Random& random);

 private:
  Matrix lanczos_matrix() const;

  std::optional<ApproximateCholesky> factor_;
  ProbeBlock direction_;
  ProbeBlock work_;
  std::vector<double> steps_;  // the coefficients of the last solve
  std::vector<double> momenta_;
};

}  // namespace fiedler
