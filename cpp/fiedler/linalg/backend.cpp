#include "fiedler/linalg/backend.hpp"

#include <Eigen/Eigenvalues>

#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>
#include <vector>

namespace fiedler {
namespace {

Lapack lapack;

int fortran_int(Index value) {
  if (value > std::numeric_limits<int>::max()) {
    throw std::length_error("a matrix is too large for LAPACK's 32-bit integers");
  }
  return static_cast<int>(value);
}

template <class Real, class Input, class Output>
void multiply_with(Lapack::Gemm<Real> gemm, const Input& a, Form a_form, const Input& b,
                   Form b_form, Output& c, Real scale, Real keep) {
  const bool flip_a = a_form == Form::kTransposed;
  const bool flip_b = b_form == Form::kTransposed;
  const int depth = fortran_int(flip_a ? a.rows() : a.cols());
  if (c.size() == 0) return;
  if (gemm != nullptr && depth > 0) {
    const int rows = fortran_int(c.rows());
    const int columns = fortran_int(c.cols());
    const int a_stride = fortran_int(a.outerStride());
    const int b_stride = fortran_int(b.outerStride());
    const int c_stride = fortran_int(c.outerStride());
    gemm(flip_a ? "T" : "N", flip_b ? "T" : "N", &rows, &columns, &depth, &scale, a.data(),
         &a_stride, b.data(), &b_stride, &keep, c.data(), &c_stride);
    return;
  }
  // Copies keep this to one instance of Eigen's product, which is slow to compile.
  using Plain = typename Output::PlainObject;
  const Plain left = flip_a ? Plain(a.transpose()) : Plain(a);
  const Plain right = flip_b ? Plain(b.transpose()) : Plain(b);
  if (keep == 0) c.setZero();
  c *= keep;
  c.noalias() += scale * left * right;
}

// The blocks are small, so Eigen's blocked routines would only lengthen the compilation.
// A pivot that is not positive leaves a NaN or an infinity on the diagonal.
Matrix inverse_factor_by_columns(Matrix a) {
  const Index n = a.rows();
  Matrix inverse = Matrix::Identity(n, n);
  for (Index k = 0; k < n; ++k) {
    const double root = std::sqrt(a(k, k));
    a.col(k).tail(n - k) /= root;
    for (Index j = k + 1; j < n; ++j) a.col(j).tail(n - j) -= a(j, k) * a.col(k).tail(n - j);
    for (Index j = 0; j <= k; ++j) {
      inverse(k, j) /= root;
      inverse.col(j).tail(n - k - 1) -= inverse(k, j) * a.col(k).tail(n - k - 1);
    }
  }
  return inverse;
}

}  // namespace

void install_lapack(const Lapack& routines) { lapack = routines; }

void multiply(const Eigen::Ref<const Matrix>& a, Form a_form, const Eigen::Ref<const Matrix>& b,
              Form b_form, Eigen::Ref<Matrix> c, double scale, double keep) {
  multiply_with(lapack.dgemm, a, a_form, b, b_form, c, scale, keep);
}

void multiply(const Eigen::Ref<const Eigen::MatrixXf>& a, Form a_form,
              const Eigen::Ref<const Eigen::MatrixXf>& b, Form b_form,
              Eigen::Ref<Eigen::MatrixXf> c, float scale, float keep) {
  multiply_with(lapack.sgemm, a, a_form, b, b_form, c, scale, keep);
}

bool invert_cholesky_factor(Matrix& a) {
  const int n = fortran_int(a.rows());
  if (lapack.dpotrf != nullptr && lapack.dtrtri != nullptr) {
    int info = 0;
    lapack.dpotrf("L", &n, a.data(), &n, &info);
    if (info == 0) lapack.dtrtri("L", "N", &n, a.data(), &n, &info);
    if (info != 0) return false;
    a.triangularView<Eigen::StrictlyUpper>().setZero();
  } else {
    a = inverse_factor_by_columns(std::move(a));
  }
  // Neither factorisation reports a NaN or an infinity, but either one reaches the diagonal.
  return a.diagonal().allFinite() && (a.diagonal().array() > 0).all();
}

Vector diagonalise(Matrix& a) {
  if (!a.allFinite()) throw std::domain_error("cannot diagonalise a matrix that is not finite");
  if (a.size() == 0) return {};
  if (lapack.dsyevd == nullptr) {
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(a);
    if (solver.info() != Eigen::Success) throw std::runtime_error("the QR iteration failed");
    a = solver.eigenvectors();
    return solver.eigenvalues();
  }
  const int n = fortran_int(a.rows());
  const int work_size = fortran_int(1 + 70 * a.rows() + 2 * a.size());
  const int index_size = 3 + 5 * n;
  Vector values(n);
  Vector work(work_size);
  std::vector<int> indices(index_size);
  int info = 0;
  lapack.dsyevd("V", "L", &n, a.data(), &n, values.data(), work.data(), &work_size, indices.data(),
                &index_size, &info);
  if (info != 0) throw std::runtime_error("LAPACK's dsyevd did not converge");
  return values;
}

}  // namespace fiedler
