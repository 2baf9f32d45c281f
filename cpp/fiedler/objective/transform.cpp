#include "fiedler/objective/transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "fiedler/linalg/backend.hpp"
#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

void change_unit(Coefficients& coefficients, double unit) {
  coefficients.alpha *= unit;
  coefficients.beta = coefficients.beta / unit / unit;
  coefficients.gamma /= unit;
}

// Σ_j (FFᵀ)_ij² for each node i, up to a common factor, as f_iᵀ(FᵀF)f_i.
Eigen::VectorXf squared_covariances(const NodeMatrix& factor, double largest_variance) {
  const auto points = [&](Index begin, Index end) -> Eigen::MatrixXf {
    return (factor.middleRows(begin, end - begin).transpose() / std::sqrt(largest_variance))
        .cast<float>();
  };
  constexpr Index kRows = 1024;
  Eigen::MatrixXf gram = Eigen::MatrixXf::Zero(factor.cols(), factor.cols());
  for (Index begin = 0; begin < factor.rows(); begin += kRows) {
    checkpoint();
    const Eigen::MatrixXf part = points(begin, std::min(begin + kRows, factor.rows()));
    multiply(part, Form::kPlain, part, Form::kTransposed, gram, 1, 1);
  }
  Eigen::VectorXf sums(factor.rows());
  parallel_ranges(factor.rows(), kRows, [&](Index begin, Index end) {
    const Eigen::MatrixXf part = points(begin, end);
    Eigen::MatrixXf image(part.rows(), part.cols());
    multiply(gram, Form::kPlain, part, Form::kPlain, image);
    sums.segment(begin, end - begin) = image.cwiseProduct(part).colwise().sum();
  });
  return sums;
}

// The node of the largest variance or, if several have it, as standardised data do, that of them
// with the largest squared covariances. Neither depends on the signs or the order of the nodes.
Index reference_node(const Moments& moments) {
  const Eigen::ArrayXd variances = moments.factor.rowwise().squaredNorm();
  Index node = 0;
  const double largest = variances.maxCoeff(&node);
  const auto tied = variances > (1 - 1e-9) * largest;
  if (tied.count() > 1)
    tied.select(squared_covariances(moments.factor, largest), -1).maxCoeff(&node);
  return node;
}

}  // namespace

void change_unit(Problem& problem, double unit) {
  problem.moments.factor *= 1 / std::sqrt(unit);
  problem.moments.noise /= unit;
  change_unit(problem.coefficients, unit);
  if (problem.start) problem.start->weights *= unit;
  if (problem.prior) problem.prior->weights *= unit;
}

void restore_unit(Solution& solution, double unit) {
  change_unit(solution.coefficients, 1 / unit);
  solution.graph.weights /= unit;
  solution.fiedler.value /= unit;
  solution.objective += solution.graph.n_nodes * std::log(unit);
}

void reorder(Problem& problem, const std::vector<Node>& order) {
  NodeMatrix factor;
  resize_for_random_reads(factor, problem.moments.factor.rows(), problem.moments.factor.cols());
  parallel_ranges(factor.rows(), 1024, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) factor.row(k) = problem.moments.factor.row(order[k]);
  });
  problem.moments.factor = std::move(factor);
  problem.moments.noise = Vector(problem.moments.noise(order));
  const std::vector<Node> label = positions_in(order);
  if (problem.start) problem.start = relabelled(*problem.start, label);
  if (problem.required) problem.required = relabelled(*problem.required, label);
  if (problem.prior) problem.prior = relabelled(*problem.prior, label);
  const auto relabel = [&label](std::vector<Edge>& pairs) -> std::vector<Edge>& {
    for (Edge& pair : pairs) pair = edge_between(label[pair.i], label[pair.j]);
    return pairs;
  };
  if (problem.allowed) std::ranges::sort(relabel(*problem.allowed));
  if (!problem.completion) return;
  relabel(problem.completion->likely);
  if (problem.completion->allowed) std::ranges::sort(relabel(*problem.completion->allowed));
}

void restore_order(Solution& solution, const std::vector<Node>& order) {
  solution.graph = relabelled(solution.graph, order);
  for (Edge& pair : solution.added) pair = edge_between(order[pair.i], order[pair.j]);
  if (solution.fiedler.vector.size() == 0) return;
  solution.fiedler.vector = Vector(solution.fiedler.vector(positions_in(order)));
}

// The key mixes S·1 with the diagonal, since either can be constant: the first for shares of a
// total, the second for standardised data.
std::vector<Node> canonical_order(const Moments& moments) {
  Eigen::RowVectorXd mean = Eigen::RowVectorXd::Zero(moments.factor.cols());
  for (const auto row : moments.factor.rowwise()) mean += row / moments.n_nodes();
  Vector key(moments.n_nodes());
  for (Node i = 0; i < moments.n_nodes(); ++i) {
    const auto row = moments.factor.row(i);
    key[i] = row.dot(mean) + std::numbers::inv_pi * moments.variance(i);
  }
  std::vector<Node> order = all_nodes(moments.n_nodes());
  std::ranges::sort(order, {}, [&key](Node i) { return std::pair(key[i], i); });
  return order;
}

void switch_signs(Graph& graph, const std::vector<Sign>& signs) {
  for (Edge& edge : graph.edges) edge.sign *= signs[edge.i] * signs[edge.j];
}

void switch_signs(Problem& problem, const std::vector<Sign>& signs) {
  for (Node i = 0; i < problem.moments.n_nodes(); ++i) problem.moments.factor.row(i) *= signs[i];
  if (problem.start) switch_signs(*problem.start, signs);
  if (problem.required) switch_signs(*problem.required, signs);
  if (problem.prior) switch_signs(*problem.prior, signs);
}

std::vector<Sign> canonical_signs(const Moments& moments) {
  const auto leading_sign = [&](Index node) {
    for (const double value : moments.factor.row(node)) {
      if (value != 0) return value > 0 ? 1 : -1;
    }
    return 1;
  };
  const Index node = reference_node(moments);
  const Eigen::RowVectorXd reference = leading_sign(node) * moments.factor.row(node);
  std::vector<Sign> signs(moments.n_nodes());
  for (Node i = 0; i < moments.n_nodes(); ++i) {
    const double covariance = moments.factor.row(i).dot(reference);
    signs[i] = covariance == 0 ? leading_sign(i) : (covariance > 0 ? 1 : -1);
  }
  return signs;
}

}  // namespace fiedler
