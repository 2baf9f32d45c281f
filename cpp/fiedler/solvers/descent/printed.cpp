#include "fiedler/solvers/descent/printed.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <stdexcept>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/linalg/backend.hpp"
#include "fiedler/solvers/descent/moving_spectrum.hpp"
#include "fiedler/solvers/descent/start.hpp"
#include "fiedler/solvers/descent/weakening.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();

// Weights are multiples of ε, so a gap can equal a threshold; rounding must not decide that.
bool exceeds(double gap, double threshold) { return gap > threshold * (1 + 1e-6); }

// Gap₂ of eq. (2). The spectrum leaves out λ₁ = 0.
double fiedler_gap(const Vector& values) {
  return values.size() < 2 ? values[0] : std::min(values[0], values[1] - values[0]);
}

// The majoriser (11) on the `rank` lowest pairs is I/α − V·diag(reliefs)·Vᵀ. Where copies of an
// eigenvalue lie on both sides of `rank`, they share the places left, so no basis is preferred.
Vector majoriser_reliefs(const Vector& values, Index rank, double alpha) {
  const Index known = rank - 1;  // the first pair is the constant vector, which no edge sees
  Vector shares = Vector::Zero(values.size());
  if (known == 0) return shares;
  shares.head(known).setOnes();
  const auto copies = (values.array() - values[known - 1]).abs() <= 1e-9 * values.maxCoeff();
  shares = copies.select(copies.select(shares, 0).sum() / copies.count(), shares);
  return shares.array() * (1 / alpha - (values.array() + alpha).inverse());
}

// γρ of eq. (14) and, if `rank` is given, what the majoriser adds to the exact −log η.
class PrintedPenalty final : public SpectralPenalty {
 public:
  PrintedPenalty(const PrintedOptions& options, std::optional<Index> rank, bool whole)
      : options_(options), rank_(rank), spectrum_(whole, 5 * options.epsilon) {}

  double persistent(Edge /*edge*/) const override { return gap_closed_ ? 2 * options_.gamma : 0; }

  double ceiling() const override {
    if (rank_) return kUnbounded;
    return gap_closed_ ? 0 : 2 * std::numbers::sqrt2 * options_.gamma;  // no spread exceeds √2
  }

  double transient(const Graph& graph, Edge edge, double resistance) override {
    if (ceiling() == 0) return 0;
    const double epsilon = options_.epsilon;
    if (now_ == nullptr) {
      now_ = &spectrum_.of(graph);
      if (rank_) reliefs_ = majoriser_reliefs(now_->values, *rank_, options_.alpha);
    }
    const auto across = now_->vectors.row(edge.i) - now_->vectors.row(edge.j);
    double penalty = 0;
    if (!gap_closed_) {
      const double rho = fiedler_fall_bound(fiedler_gap(now_->values), across[0], epsilon);
      penalty = options_.gamma * rho / epsilon;
    }
    if (rank_) {
      const double bound = 2 / options_.alpha - across.cwiseAbs2().dot(reliefs_);
      const double bounded = determinant_penalty(bound, epsilon);
      if (bounded == kUnbounded) return kUnbounded;
      penalty += std::max(bounded - determinant_penalty(resistance, epsilon), 0.0);
    }
    return penalty;
  }

  // λ₂ only falls and Gap₂ ≤ λ₂, so once λ₂ ≤ 2ε the last case of (13) holds for good.
  bool follow(const Graph& /*graph*/, Edge edge, double amount) override {
    const bool closes =
        !gap_closed_ && now_ != nullptr && !exceeds(now_->values[0], 2 * options_.epsilon);
    gap_closed_ |= closes;
    spectrum_.weakened(edge, amount);
    now_ = nullptr;
    return closes;
  }

 private:
  const PrintedOptions& options_;
  std::optional<Index> rank_;
  MovingSpectrum spectrum_;
  const Spectrum* now_ = nullptr;  // the current graph's, once asked for
  Vector reliefs_;
  bool gap_closed_ = false;
};

void check(const NodeMatrix& signals, const PrintedOptions& options) {
  const auto within = [](double value, double least, double most) {
    return value >= least && value <= most;
  };
  const std::pair<bool, const char*> demands[] = {
      {signals.rows() >= 2 && signals.cols() >= 1, "the data needs two nodes and one sample"},
      {signals.squaredNorm() <= 1e300, "the data must be finite, and so must its sum of squares"},
      {within(options.alpha, 1e-9, 1e100), "alpha must be between 1e-9 and 1e100"},
      {within(options.gamma, 0, 1e100), "gamma must be between 0 and 1e100"},
      {within(options.mu, 0, 1e100), "mu must be between 0 and 1e100"},
      {within(options.epsilon, 1e-6, 1), "epsilon must be between 1e-6 and 1"},
      {options.extra_edges.value_or(0) >= 0, "extra_edges must not be negative"},
      {options.leaf_size.value_or(1) >= 1, "leaf_size must be 1 or more"}};
  for (const auto& [met, message] : demands) {
    if (!met) throw std::invalid_argument(message);
  }
}

Graph printed_start(const NodeMatrix& signals, std::optional<Index> extra_edges) {
  Matrix y(signals.rows(), signals.rows());
  multiply(signals.transpose(), Form::kTransposed, signals.transpose(), Form::kPlain, y);
  return extra_edges ? sparse_start(y, *extra_edges) : complete_start(y);
}

// If the graph is disconnected, λ₂ = 0 belongs to the contrast of one component with the rest.
Eigenpair any_fiedler_pair(const Graph& graph) {
  DisjointSets sets = components(graph);
  if (sets.count() == 1) return fiedler_pair(graph, {});
  Vector contrast(graph.n_nodes);
  for (Node v = 0; v < graph.n_nodes; ++v) contrast[v] = sets.find(v) == sets.find(0) ? 1 : 0;
  contrast.array() -= contrast.mean();
  return {0, contrast.normalized()};
}

}  // namespace

double fiedler_fall_bound(double gap, double spread, double epsilon) {
  if (exceeds(gap, 4 * epsilon)) return std::numbers::sqrt2 * epsilon * std::abs(spread);  // (3)
  if (exceeds(gap, 2 * epsilon)) return 2 * epsilon * std::abs(spread);                    // (4)
  return 2 * epsilon;                                                                      // (1)
}

Solution printed_descent(NodeMatrix signals, const PrintedOptions& options) {
  check(signals, options);
  const Index n = signals.rows();
  const double n_pairs = 0.5 * n * (n - 1);
  const double n_edges =
      options.extra_edges ? std::min(n - 1.0 + *options.extra_edges, n_pairs) : n_pairs;
  const Index n_levels = std::llround(1 / options.epsilon);
  std::optional<Index> rank;  // on all N pairs the majoriser is the inverse itself
  if (options.bound_logdet && signals.cols() < n) rank = signals.cols();
  const bool whole = rank || MovingSpectrum::whole_is_cheaper(n, n_edges);
  check_affordable(n, n_edges, n_levels, whole ? 2.0 * n * n * n : 0,
                   "use a larger epsilon, paper.recursive with logdet=\"exact\", or fit");

  Graph start = printed_start(signals, options.extra_edges);
  start.weights *= n_levels * options.epsilon;
  Problem undivided;
  undivided.moments = {std::move(signals), Vector::Zero(n)};
  PrintedPenalty penalty(options, rank, whole);
  const Coefficients coefficients{options.alpha, 0, options.gamma, options.mu};
  Weakening descent(undivided, std::move(start), {coefficients, n_levels, options.leaf_size},
                    penalty);
  descent.run();

  return descent.solution(any_fiedler_pair(descent.graph()), options.mu, 0);  // (5) has no α·tr Y
}

}  // namespace fiedler
