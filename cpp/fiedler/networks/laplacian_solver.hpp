#pragma once

#include <optional>

#include "fiedler/linalg/approximate_cholesky.hpp"
#include "fiedler/networks/exact_cholesky.hpp"
#include "fiedler/spectral/ritz.hpp"

namespace fiedler {

// For a graph of at most this many nodes, a dense decomposition takes the place of `lowest_modes`.
constexpr Node kWholeSpectrumUpTo = 64;

// Solves LX = B for a succession of connected graphs. It uses an exact factor where one is small
// enough, and otherwise conjugate gradients, preconditioned by an approximate Cholesky factor.
// The columns of every block sum to zero, and their number is a multiple of 4.
class LaplacianSolver {
 public:
  // For graphs that may have any edges.
  LaplacianSolver() = default;
  // For graphs that have the edges of `pattern`, in that order, some of them with weight zero.
  explicit LaplacianSolver(const Multigraph& pattern);
  LaplacianSolver(const LaplacianSolver&) = delete;
  LaplacianSolver& operator=(const LaplacianSolver&) = delete;

  bool is_exact() const { return exact_.has_value(); }

  // From now on, L is the Laplacian in which edge e has the weight scales[e]·wₑ.
  void factorise(const Multigraph& graph, const Vector& scales, const Random& random);

  // L⁺B. The error, in the norm that L defines, is at most about `tolerance` times that of X = 0.
  NodeMatrix solve(NodeMatrix right_side, double tolerance) const;

  // L⁺B, where the error is instead measured against that of the best multiple of `guess`.
  NodeMatrix solve_from(const NodeMatrix& guess, NodeMatrix right_side, double tolerance) const;

  // One step of subspace iteration, which brings `spectrum` closer to the lowest eigenpairs of L.
  // The columns of `more` join the subspace, which lets it find an eigenvector that it has missed.
  void refine(Spectrum& spectrum, const NodeMatrix& more) const;

  // Approximations to the `count` lowest eigenpairs, from a random start.
  Spectrum lowest_modes(Index count, int n_steps, const Random& random) const;

 private:
  std::optional<ExactCholesky> exact_;
  std::optional<ApproximateCholesky> approximate_;
  std::optional<Incidence> incidence_;
  std::optional<LaplacianOperator<double>> laplacian_;
};

}  // namespace fiedler
