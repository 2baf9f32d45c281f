#include "fiedler/solvers/descent/resistances.hpp"

#include <algorithm>
#include <cmath>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/linalg/backend.hpp"
#include "fiedler/linalg/inverse.hpp"
#include "fiedler/objective/bounded.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler {
namespace {

constexpr Index kPanel = 128;
constexpr Index kParallelFrom = 512;

// Adds UUᵀb, for the columns U before `last`, to that column.
FIEDLER_VECTORISED void add_pending(Matrix& pending, Index last, Edge edge) {
  const Index n = pending.rows();
  double* __restrict const target = &pending(0, last);
  for (Index k = 0; k < last; ++k) {
    const double* __restrict const u = &pending(0, k);
    const double across = u[edge.i] - u[edge.j];
    for (Index v = 0; v < n; ++v) target[v] += across * u[v];
  }
}

FIEDLER_VECTORISED void raise(const std::vector<Edge>& edges, const double* __restrict u,
                              double* __restrict resistances) {
  for (Index e = 0; e < std::ssize(edges); ++e) {
    const double across = u[edges[e].i] - u[edges[e].j];
    resistances[e] += across * across;
  }
}

}  // namespace

void Resistances::reset(const Graph& graph, double alpha) {
  const Index n = graph.n_nodes;
  alpha_ = alpha;
  lift_ = weighted_degrees(graph).minCoeff();
  inverse_ = dense_laplacian(graph, alpha, lift_);
  const std::optional<double> log_det = invert_in_place(inverse_);
  if (!log_det) throw_singular();
  log_det_ = *log_det - std::log(alpha + lift_) + std::log(alpha);
  pending_.resize(n, std::clamp<Index>(n / 16, 8, 48));
  n_pending_ = 0;
  values_.resize(graph.size());
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j] = graph.edges[e];
    values_[e] = inverse_(i, i) + inverse_(j, j) - 2 * inverse_(j, i);
  }
}

// 1/tr (L + αI)⁻¹ is concave in α and nearly straight, and the root is at least 1/trace.
double Resistances::better_alpha(double trace) const {
  const double lifted = 1 / (alpha_ + lift_);
  const double sum = inverse_.trace() - lifted + 1 / alpha_;
  const double squares = inverse_.squaredNorm() - lifted * lifted + 1 / (alpha_ * alpha_);
  return std::max(alpha_ + sum * (sum / trace - 1) / squares, 1 / trace);
}

void Resistances::weaken(const std::vector<Edge>& edges, Index e, double amount) {
  auto u = pending_.col(n_pending_);
  u.setZero();
  add_column(edges[e].i, 1);
  add_column(edges[e].j, -1);
  add_pending(pending_, n_pending_, edges[e]);
  u *= std::sqrt(amount / (1 - amount * values_[e]));
  raise(edges, u.data(), values_.data());
  if (++n_pending_ == pending_.cols()) flush();
}

void Resistances::add_column(Node node, double sign) {
  const Index below = inverse_.rows() - node;
  pending_.col(n_pending_).head(node) += sign * inverse_.row(node).head(node).transpose();
  pending_.col(n_pending_).tail(below) += sign * inverse_.col(node).tail(below);
}

void Resistances::flush() {
  const Index n = inverse_.rows();
  const auto add_panel = [&](Index begin, Index end) {
    multiply(pending_.bottomRows(n - begin), Form::kPlain, pending_.middleRows(begin, end - begin),
             Form::kTransposed, inverse_.block(begin, begin, n - begin, end - begin), 1, 1);
  };
  parallel_ranges(n, kPanel, add_panel, n >= kParallelFrom);
  n_pending_ = 0;
}

}  // namespace fiedler
