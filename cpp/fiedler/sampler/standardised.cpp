#include "fiedler/sampler/standardised.hpp"

#include <algorithm>
#include <utility>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/linalg/pack.hpp"
#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/settings.hpp"

namespace fiedler::sampler {
namespace {

constexpr Index kAskedNodes = 64;  // enough for a median
constexpr Index kGramParts = 16;   // each holds a square matrix as wide as the factor
constexpr Index kGramRows = 256;   // enough for a fast matrix product

std::vector<Node> ascending_order(const Vector& keys) {
  std::vector<std::pair<double, Node>> keyed(keys.size());
  for (Node k = 0; k < keys.size(); ++k) keyed[k] = {keys[k], k};
  std::ranges::sort(keyed);
  std::vector<Node> order(keys.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& entry) { return entry.second; });
  return order;
}

// FFᵀ. Each task computes some rows of the lower triangle and their mirror image.
NodeMatrix products_of_rows(const NodeMatrix& factor) {
  NodeMatrix products(factor.rows(), factor.rows());
  parallel_ranges(factor.rows(), kGramRows, [&](Index begin, Index end) {
    const Index count = end - begin;
    Matrix strip(end, count);
    multiply(factor.topRows(end).transpose(), Form::kTransposed,
             factor.middleRows(begin, count).transpose(), Form::kPlain, strip);
    products.block(begin, 0, count, end) = strip.transpose();
    products.block(0, begin, begin, count) = strip.topRows(begin);
  });
  return products;
}

}  // namespace

Standardised::Standardised(const Eigen::Ref<const NodeMatrix>& root, const Vector& deviation,
                           std::vector<Node> columns)
    : root_(root),
      deviation_(deviation),
      columns_(std::move(columns)),
      coordinates_(all_nodes(static_cast<Node>(root.cols()))) {
  const Vector energies = parallel_sum(
      n_nodes(), kNodesATask, Vector(Vector::Zero(width())),
      [&](Index begin, Index end) -> Vector { return rows(begin, end).colwise().squaredNorm(); });
  reorder(ascending_order(-squared_correlations()));
  coordinates_ = ascending_order(energies);
}

void Standardised::reorder(const std::vector<Node>& order) {
  const std::vector<Node> before = columns_;
  for (Node k = 0; k < n_nodes(); ++k) columns_[k] = before[order[k]];
}

NodeMatrix Standardised::rows(Index begin, Index end) const {
  NodeMatrix found(end - begin, width());
  for (Index i = begin; i < end; ++i) {
    const double* given = root_.row(columns_[i]).data();
    const double inverse = 1 / deviation_[columns_[i]];
    for (Index k = 0; k < width(); ++k) found(i - begin, k) = given[coordinates_[k]] * inverse;
  }
  return found;
}

// Σⱼ (FFᵀ)ᵢⱼ² for each node i. For a narrow factor it is cheaper in the form Fᵢ (FᵀF) Fᵢᵀ.
Vector Standardised::squared_correlations() const {
  const Index n = n_nodes();
  if (n <= 3 * width()) return products_of_rows(rows(0, n)).rowwise().squaredNorm();
  const auto gram_of = [&](Index begin, Index end) {
    Matrix sum = Matrix::Zero(width(), width());
    for (Index first = begin; first < end; first += kGramRows) {
      const NodeMatrix part = rows(first, std::min(first + kGramRows, end));
      multiply(part.transpose(), Form::kPlain, part.transpose(), Form::kTransposed, sum, 1, 1);
    }
    return sum;
  };
  const Matrix gram = parallel_sum(n, std::max(kNodesATask, n / kGramParts),
                                   Matrix(Matrix::Zero(width(), width())), gram_of);
  Vector sums(n);
  parallel_ranges(n, kNodesATask, [&](Index begin, Index end) {
    const NodeMatrix part = rows(begin, end);
    Matrix weighted(width(), end - begin);
    multiply(gram, Form::kPlain, part.transpose(), Form::kPlain, weighted);
    sums.segment(begin, end - begin) = weighted.cwiseProduct(part.transpose()).colwise().sum();
  });
  return sums;
}

Correlations Standardised::correlations(bool dense) const {
  Correlations found;
  resize_for_random_reads(found.factor, n_nodes(), round_up(width(), Pack<float>::kLanes));
  found.noise.resize(n_nodes());
  parallel_ranges(n_nodes(), kNodesATask, [&](Index begin, Index end) {
    auto part = found.factor.middleRows(begin, end - begin);
    part.setZero();
    part.leftCols(width()) = rows(begin, end).cast<float>();
    found.noise.segment(begin, end - begin) =
        1 - part.cast<double>().rowwise().squaredNorm().array();
  });
  if (dense) {
    found.dense = products_of_rows(rows(0, n_nodes()));
    found.dense.diagonal().setOnes();
  }
  return found;
}

double Standardised::nearest_cost() const {
  const Index n = n_nodes();
  const Index stride = (n + kAskedNodes - 1) / kAskedNodes;
  NodeMatrix asked((n + stride - 1) / stride, width());
  for (Index q = 0; q < asked.rows(); ++q) asked.row(q) = rows(q * stride, q * stride + 1);
  Matrix largest_by_task(asked.rows(), (n + kNodesATask - 1) / kNodesATask);
  parallel_ranges(n, kNodesATask, [&](Index begin, Index end) {
    Matrix products(asked.rows(), end - begin);
    multiply(asked.transpose(), Form::kTransposed, rows(begin, end).transpose(), Form::kPlain,
             products);
    for (Index i = round_up(begin, stride); i < end; i += stride)
      products(i / stride, i - begin) = 0;
    largest_by_task.col(begin / kNodesATask) = products.cwiseAbs().rowwise().maxCoeff();
  });
  Vector sizes = largest_by_task.rowwise().maxCoeff();
  std::sort(sizes.begin(), sizes.end());
  return 2 - sizes[(sizes.size() - 1) / 2] - sizes[sizes.size() / 2];
}

}  // namespace fiedler::sampler
