#pragma once

#include "fiedler/types.hpp"

namespace fiedler {

// The core's interface to dense linear algebra. Eigen is used for every routine that is not set.
// The routines have Fortran's signatures with 32-bit integers, and should each run on one thread.
struct Lapack {
  template <class Real>
  using Gemm = void (*)(const char*, const char*, const int*, const int*, const int*, const Real*,
                        const Real*, const int*, const Real*, const int*, const Real*, Real*,
                        const int*);

  Gemm<float> sgemm = nullptr;
  Gemm<double> dgemm = nullptr;
  void (*dpotrf)(const char*, const int*, double*, const int*, int*) = nullptr;
  void (*dtrtri)(const char*, const char*, const int*, double*, const int*, int*) = nullptr;
  void (*dsyevd)(const char*, const char*, const int*, double*, const int*, double*, double*,
                 const int*, int*, const int*, int*) = nullptr;
};

// Call this once, before any solver runs.
void install_lapack(const Lapack& routines);

enum class Form { kPlain, kTransposed };

// c ← scale · form(a) · form(b) + keep · c, on column-major blocks.
void multiply(const Eigen::Ref<const Matrix>& a, Form a_form, const Eigen::Ref<const Matrix>& b,
              Form b_form, Eigen::Ref<Matrix> c, double scale = 1, double keep = 0);
void multiply(const Eigen::Ref<const Eigen::MatrixXf>& a, Form a_form,
              const Eigen::Ref<const Eigen::MatrixXf>& b, Form b_form,
              Eigen::Ref<Eigen::MatrixXf> c, float scale = 1, float keep = 0);

// Replaces A = RRᵀ, given by its lower triangle, with the lower triangular R⁻¹.
// Returns false if A is not positive definite or not finite.
bool invert_cholesky_factor(Matrix& a);

// Replaces a symmetric matrix with its eigenvectors, and returns the eigenvalues in ascending
// order.
Vector diagonalise(Matrix& a);

}  // namespace fiedler
