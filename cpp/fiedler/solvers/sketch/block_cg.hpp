#pragma once

#include <optional>
#include <vector>

#include "fiedler/linalg/approximate_cholesky.hpp"
#include "fiedler/linalg/laplacian_operator.hpp"

namespace fiedler {

// N rows of kFields numbers: two cache lines a node.
using Fields = LaplacianOperator<float>::Block;
constexpr Index kFields = 32;

// Θ = L + αI at one iterate.
struct Precision {
  Precision(const Graph& graph, const Incidence& incidence, double alpha);

  LaplacianOperator<float> matrix;
  Vector diagonal;
  double alpha;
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
  bool solve(const Precision& precision, Fields& residual, Fields& solution, double tolerance,
             int max_iterations);

  // log det M plus a Lanczos quadrature of tr log(M⁻¹Θ) on random probes.
  double estimate_log_det(const Precision& precision, const Random& random);

 private:
  Matrix lanczos_matrix() const;

  std::optional<ApproximateCholesky> factor_;
  Fields direction_;
  Fields work_;
  std::vector<double> steps_;  // the coefficients of the last solve
  std::vector<double> momenta_;
};

}  // namespace fiedler
