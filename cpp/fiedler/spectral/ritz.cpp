#include "fiedler/spectral/ritz.hpp"

#include <utility>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/linalg/backend.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler {
namespace {

// A row-major block is its own transpose in column-major order.
Eigen::Map<const Matrix> transposed(const NodeMatrix& block) {
  return {block.data(), block.cols(), block.rows()};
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

Spectrum whole_spectrum(const Graph& graph) {
  // No eigenvalue exceeds twice the largest degree, so this lift puts the constant vector last.
  const double largest_degree = weighted_degrees(graph).maxCoeff();
  Matrix vectors = dense_laplacian(graph, 0, largest_degree > 0 ? 3 * largest_degree : 1);
  const Vector values = diagonalise(vectors);
  return {values.head(graph.n_nodes - 1), vectors.leftCols(graph.n_nodes - 1)};
}

Matrix gram(const NodeMatrix& left, const NodeMatrix& right) {
  Matrix product(left.cols(), right.cols());
  multiply(transposed(left), Form::kPlain, transposed(right), Form::kTransposed, product);
  return product;
}

NodeMatrix combine(const NodeMatrix& basis, const Matrix& coefficients) {
  NodeMatrix result(basis.rows(), coefficients.cols());
  multiply(coefficients, Form::kTransposed, transposed(basis), Form::kPlain,
           Eigen::Map<Matrix>(result.data(), result.cols(), result.rows()));
  return result;
}

Spectrum rayleigh_ritz(const LaplacianOperator<double>& laplacian, NodeMatrix basis, Index count,
                       NodeMatrix& residuals) {
  Matrix whitening;
  for (std::uint64_t attempt = 0;; ++attempt) {
    basis.rowwise() -= basis.colwise().mean().eval();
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
