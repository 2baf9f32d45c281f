#include "fiedler/spectral/ritz.hpp"

#include <utility>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/linalg/backend.hpp"
#include "fiedler/linalg/centre.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler {
namespace {

constexpr Index kRows = 2048;  // of a block, for one thread at a time

// Some rows of a row-major block, which are columns of its transpose in column-major order.
Eigen::Map<const Matrix> transposed(const NodeMatrix& block, Index begin, Index end) {
  return {block.data() + begin * block.cols(), block.cols(), end - begin};
}

// T with (BT)ᵀ(BT) = I, without the directions in which B has lost its rank.
Matrix orthonormaliser(const NodeMatrix& basis) {
  Matrix overlap = gram(basis, basis);
  const Vector scale = overlap.diagonal().cwiseMax(1e-300).cwiseSqrt().cwiseInverse();
  overlap = scale.asDiagonal() * overlap * scale.asDiagonal();
  const Vector sizes = diagonalise(overlap);
  const Index rank = (sizes.array() > 1e-9).count();
  return scale.asDiagonal() * overlap.rightCols(rank) *
         sizes.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
}

}  // namespace

Spectrum whole_spectrum(Matrix laplacian) {
  // No eigenvalue exceeds twice the largest degree, so this lift puts the constant vector last.
  const Index n = laplacian.rows();
  const double largest_degree = laplacian.diagonal().maxCoeff();
  laplacian.array() += (largest_degree > 0 ? 3 * largest_degree : 1) / n;
  const Vector values = diagonalise(laplacian);
  return {values.head(n - 1).cwiseMax(0), laplacian.leftCols(n - 1)};
}

Spectrum whole_spectrum(const Graph& graph) {
  return whole_spectrum(dense_laplacian(graph, Signs::kIgnored));
}

Matrix gram(const NodeMatrix& left, const NodeMatrix& right) {
  const Matrix zero = Matrix::Zero(left.cols(), right.cols());
  return parallel_sum(left.rows(), kRows, zero, [&](Index begin, Index end) {
    Matrix part(left.cols(), right.cols());
    multiply(transposed(left, begin, end), Form::kPlain, transposed(right, begin, end),
             Form::kTransposed, part);
    return part;
  });
}

NodeMatrix combine(const NodeMatrix& basis, const Matrix& coefficients) {
  NodeMatrix result(basis.rows(), coefficients.cols());
  parallel_ranges(basis.rows(), kRows, [&](Index begin, Index end) {
    multiply(coefficients, Form::kTransposed, transposed(basis, begin, end), Form::kPlain,
             Eigen::Map<Matrix>(result.data() + begin * result.cols(), result.cols(), end - begin));
  });
  return result;
}

Spectrum rayleigh_ritz(const LaplacianOperator<double>& laplacian, NodeMatrix basis, Index count,
                       NodeMatrix& residuals) {
  Matrix whitening;
  for (std::uint64_t attempt = 0;; ++attempt) {
    remove_column_means(basis);
    whitening = orthonormaliser(basis);
    if (whitening.cols() >= count) break;
    NodeMatrix refilled = Random(attempt).block(basis.rows(), basis.cols());
    refilled.leftCols(whitening.cols()) = combine(basis, whitening);
    basis = std::move(refilled);
  }
  NodeMatrix image;
  laplacian.apply(basis, image);
  Matrix rotation = gram(whitening, combine(gram(basis, image), whitening));
  Spectrum ritz{diagonalise(rotation).head(count), {}};
  const Matrix coefficients = combine(whitening, rotation.leftCols(count));
  ritz.vectors = combine(basis, coefficients);
  residuals = combine(image, coefficients) - ritz.vectors * ritz.values.asDiagonal();
  return ritz;
}

}  // namespace fiedler
