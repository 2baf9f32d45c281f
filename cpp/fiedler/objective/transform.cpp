#include "fiedler/objective/transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

void change_unit(Coefficients& coefficients, double unit) {
  coefficients.alpha *= unit;
  coefficients.beta = coefficients.beta / unit / unit;
  coefficients.gamma /= unit;
}

}  // namespace

void change_unit(Problem& problem, double unit) {
  problem.moments.factor *= 1 / std::sqrt(unit);
  problem.moments.noise /= unit;
  change_unit(problem.coefficients, unit);
  if (problem.start) problem.start->weights *= unit;
}

void restore_unit(Solution& solution, double unit) {
  change_unit(solution.coefficients, 1 / unit);
  solution.graph.weights /= unit;
  solution.fiedler.value /= unit;
  solution.objective += solution.graph.n_nodes * std::log(unit);
}

void reorder(Problem& problem, const std::vector<Node>& order) {
  NodeMatrix factor(problem.moments.factor.rows(), problem.moments.factor.cols());
  parallel_ranges(factor.rows(), 1024, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) factor.row(k) = problem.moments.factor.row(order[k]);
  });
  problem.moments.factor = std::move(factor);
  problem.moments.noise = Vector(problem.moments.noise(order));
  const std::vector<Node> label = positions_in(order);
  if (problem.start) problem.start = relabelled(*problem.start, label);
  if (problem.allowed) {
    for (Edge& edge : *problem.allowed) edge = edge_between(label[edge.i], label[edge.j]);
    std::ranges::sort(*problem.allowed);
  }
}

void restore_order(Solution& solution, const std::vector<Node>& order) {
  solution.graph = relabelled(solution.graph, order);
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
    key[i] = row.dot(mean) + std::numbers::inv_pi * (row.squaredNorm() + moments.noise[i]);
  }
  std::vector<Node> order(moments.n_nodes());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&key](Node i) { return std::pair(key[i], i); });
  return order;
}

}  // namespace fiedler
