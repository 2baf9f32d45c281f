// The method comes from topology optimisation (the SIMP method; Bendsøe, 1989). Edge e has the
// weight xₑᵖ·wₑ. With p = 1 this is the convex relaxation. As p rises, a fractional edge gives less
// weight than it costs, so the shares x move towards 0 or 1. Each step is
//   Y ← L(x)⁺Y / ‖L(x)⁺Y‖,
//   xₑ ← t·xₑ·√(gₑ·xₑᵖ⁻¹),   where gₑ = wₑ‖yᵢ − yⱼ‖².
// The shares are clamped to [0, 1], and t makes them sum to the budget. The first line is inverse
// iteration without orthogonalisation. Z = YYᵀ therefore gains weight on whichever eigenvectors are
// lowest, however many there are, and it serves as the dual variable.
#include "fiedler/networks/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "fiedler/linalg/centre.hpp"
#include "fiedler/networks/central_tree.hpp"

namespace fiedler {
namespace {

using Shares = Eigen::ArrayXd;

constexpr Index kDualColumns = 4;
// Y gets this much noise in each step, so that it can find an eigenvector that has just become low.
constexpr double kDualNoise = 0.05;
constexpr double kDualTolerance = 0.1;  // the next step corrects what one solve leaves
// No share falls below this part of the mean share, because a share of zero could not grow again.
constexpr double kLeastShare = 1e-3;
// The approximate factor leaves out an edge whose xᵖ is below this part of the mean share's.
constexpr double kLeastFactored = 1e-3;

// A step costs several times as much without an exact factor, so fewer steps are then taken.
struct StepCounts {
  int convex;
  int penalised;
};
constexpr StepCounts kExactSteps{24, 80};
constexpr StepCounts kApproximateSteps{12, 20};

// The convex steps end early if the bound has settled this close to the relaxed value.
constexpr double kSolvedGap = 2e-6;

// A step repeats this part of the step before it (Polyak's momentum).
constexpr double kConvexMomentum = 0.5;
constexpr double kPenalisedMomentum = 0.8;

// The chosen edges line up into long paths while p is just above 1, so most steps are taken there.
constexpr double kFirstPower = 1.1;
constexpr double kLastPower = 4;
constexpr double kPowerDelay = 7;  // p rises as this power of the part of the steps that is done

// Equal shares of symmetric edges would stay equal, so their logarithms are spread over this range.
constexpr double kPerturbation = 0.6;

// With a smaller part, the other edges shorten the tree's long paths.
constexpr double kTreeShareOfBudget = 0.6;

constexpr double kRelaxationProgress = 0.8;  // the part of the whole work that is done here

// clamp(t·wishes, floors, 1), for the t at which these sum to the budget. The sum is piecewise
// linear in t, and Newton's method finds t, with bisection as a safeguard.
Shares spread_budget(const Shares& wishes, const Shares& floors, double budget) {
  constexpr int kMostSteps = 60;
  constexpr double kTolerance = 1e-5;
  double low = 0;
  double high = std::numeric_limits<double>::infinity();
  double scale = budget / wishes.sum();
  for (int step = 0; step < kMostSteps && floors.sum() < budget; ++step) {
    double total = 0;
    double unclamped = 0;
#pragma omp simd reduction(+ : total, unclamped)
    for (Index e = 0; e < wishes.size(); ++e) {
      const double wish = scale * wishes[e];
      const double share = std::min(std::max(wish, floors[e]), 1.0);
      total += share;
      unclamped += share == wish ? wish : 0;
    }
    if (std::abs(total - budget) <= kTolerance * budget) break;
    (total > budget ? high : low) = scale;
    scale *= 1 + (budget - total) / unclamped;
    if (!(scale > low && scale < high)) scale = std::isinf(high) ? 4 * low : (low + high) / 2;
  }
  return floors.sum() < budget ? Shares((scale * wishes).max(floors).min(1.0)) : floors;
}

class Relaxation {
 public:
  Relaxation(const EdgeChoice& choice, LaplacianSolver& solver)
      : choice_(choice),
        solver_(solver),
        mean_share_(static_cast<double>(choice.budget) / choice.n_free()),
        shares_(Shares::Constant(choice.n_free(), mean_share_)),
        logs_(shares_.log()),
        trend_(Shares::Zero(choice.n_free())),
        in_tree_(tree_of(shares_)),
        is_spanned_(in_tree_.sum() == 0) {}

  // Updates Y for the weights xᵖ·w.
  void update_dual(double power, const Random& random) {
    Vector scales = Vector::Ones(choice_.graph.size());
    auto free = scales.tail(choice_.n_free()).array();
    free = (power * logs_).exp();
    if (!solver_.is_exact() && power > 1) {
      const double least = kLeastFactored * std::pow(mean_share_, power);
      free = (free < least && in_tree_ == 0).select(0.0, free);
    }
    solver_.factorise(choice_.graph, scales, random.stream(0));
    NodeMatrix noise = random.stream(1).block(choice_.graph.n_nodes, kDualColumns);
    remove_column_means(noise);
    noise *= kDualNoise / noise.norm();
    if (dual_.size() == 0) dual_ = solver_.solve(noise, kDualTolerance).normalized();
    dual_ = solver_.solve_from(dual_, dual_ + noise, kDualTolerance).normalized();
  }

  Vector slopes() const { return slopes_of(choice_.graph, dual_); }

  // The same after one more inverse iteration, which removes the noise and gives a tighter bound.
  Vector smooth_slopes() const {
    return slopes_of(choice_.graph, solver_.solve_from(dual_, dual_, kDualTolerance));
  }

  // tr(Z·L(x)), which approaches λ₂ of the relaxed graph as Y converges.
  double value(const Vector& slopes) const {
    return slopes.head(choice_.n_fixed).sum() + slopes.tail(shares_.size()).dot(shares_.matrix());
  }

  // The relaxation can attach a node by tiny shares, but a solution needs a whole edge for it.
  // The edges of a spanning tree are therefore held at a share of at least `tree_floor`.
  void update_shares(const Vector& slopes, double power, double momentum, double tree_floor) {
    const Shares gains =
        (slopes.tail(choice_.n_free()).array() + std::numeric_limits<double>::min()).log();
    const Shares wishes = (logs_ + 0.5 * (gains + (power - 1) * logs_) + momentum * trend_).exp();
    if (!is_spanned_ && tree_floor > 0) in_tree_ = tree_of(wishes);
    const Shares floors = (tree_floor * in_tree_).max(kLeastShare * mean_share_);
    shares_ = spread_budget(wishes, floors, choice_.budget);
    const Shares logs = shares_.log();
    trend_ = logs - logs_;
    logs_ = logs;
  }

  void perturb(const Random& random) {
    for (Index e = 0; e < logs_.size(); ++e) logs_[e] += kPerturbation * (random.uniform(e) - 0.5);
  }

  const Shares& shares() const { return shares_; }

  // Whether a spanning tree takes most of the budget.
  bool is_nearly_a_tree() const { return in_tree_.sum() > kTreeShareOfBudget * choice_.budget; }

  // The spanning tree that prefers edges of high `priority`, and then the edges of largest share.
  Vector rounded(const Shares& priority) const {
    const Shares rank = shares_ + 2 * tree_of(priority);
    std::vector<Index> order(rank.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::nth_element(order, order.begin() + choice_.budget, {},
                             [&](Index e) { return std::pair(-rank[e], e); });
    Vector present = Vector::Zero(choice_.graph.size());
    present.head(choice_.n_fixed).setOnes();
    for (Index k = 0; k < choice_.budget; ++k) present[choice_.n_fixed + order[k]] = 1;
    return present;
  }

 private:
  // 1 for each free edge of the spanning tree that prefers high priority, and 0 for the others.
  Shares tree_of(const Shares& priority) const {
    const std::vector<bool> tree =
        connecting_edges(choice_, Vector::Ones(choice_.graph.size()), priority.matrix());
    Shares marks(priority.size());
    for (Index e = 0; e < marks.size(); ++e) marks[e] = tree[choice_.n_fixed + e] ? 1 : 0;
    return marks;
  }

  const EdgeChoice& choice_;
  LaplacianSolver& solver_;
  double mean_share_;
  Shares shares_;
  Shares logs_;
  Shares trend_;  // the last change of the logarithms
  Shares in_tree_;
  bool is_spanned_;  // whether the fixed edges alone connect the graph
  NodeMatrix dual_;
};

// The vector g for Z = vvᵀ, where v approximates the Fiedler vector of the edges that are present.
Vector fiedler_slopes(const Multigraph& graph, const Vector& present, LaplacianSolver& solver,
                      const Random& random) {
  constexpr int kSubspaceSteps = 6;
  if (graph.n_nodes <= kWholeSpectrumUpTo) {
    return slopes_of(graph, whole_spectrum(scaled(graph, present)).vectors.col(0));
  }
  solver.factorise(graph, present, random.stream(0));
  const Spectrum modes = solver.lowest_modes(kDualColumns, kSubspaceSteps, random.stream(1));
  return slopes_of(graph, modes.vectors.col(0));
}

}  // namespace

Vector relax_and_round(const EdgeChoice& choice, LaplacianSolver& solver, DualBound& bound,
                       const Random& random) {
  const Multigraph& graph = choice.graph;
  const StepCounts steps = solver.is_exact() ? kExactSteps : kApproximateSteps;
  std::uint64_t n_streams = 0;
  const auto next_stream = [&] {
    report_progress(kRelaxationProgress * n_streams / (steps.convex + steps.penalised));
    return random.stream(n_streams++);
  };

  Relaxation relaxation(choice, solver);
  for (int step = 0; step < steps.convex; ++step) {
    relaxation.update_dual(1, next_stream());
    const Vector slopes = relaxation.smooth_slopes();
    const double before = bound.value();
    bound.tighten(slopes);
    const double gap = std::max(before - bound.value(), bound.value() - relaxation.value(slopes));
    if (gap < kSolvedGap * bound.value()) break;
    relaxation.update_shares(slopes, 1, kConvexMomentum, 0);
  }
  // With a generous budget, the best bound is close to λ₂ of all the edges.
  bound.tighten(fiedler_slopes(graph, Vector::Ones(graph.size()), solver, next_stream()));
  const auto value_of = [&](const Vector& present) {
    return present.dot(fiedler_slopes(graph, present, solver, next_stream()));
  };
  Vector present = relaxation.rounded(relaxation.shares());
  if (is_near_bound(value_of(present), bound.value())) return present;

  relaxation.perturb(next_stream());
  for (int step = 1; step <= steps.penalised; ++step) {
    const double done = static_cast<double>(step) / steps.penalised;
    const double power = kFirstPower + (kLastPower - kFirstPower) * std::pow(done, kPowerDelay);
    relaxation.update_dual(power, next_stream());
    // The tree is whole after half the steps, which leaves the other edges time to adapt to it.
    relaxation.update_shares(relaxation.slopes(), power, kPenalisedMomentum,
                             std::min(1.0, 2 * done));
  }
  present = relaxation.rounded(relaxation.shares());
  if (!relaxation.is_nearly_a_tree()) return present;
  // A good tree has short paths, but the relaxation spreads its shares over many trees and does not
  // single out a shallow one. A shortest-path tree is therefore tried too.
  const Vector shallow =
      relaxation.rounded(central_tree(graph, next_stream()).tail(choice.n_free()));
  const double value = value_of(present);
  return value_of(shallow) > value ? shallow : present;
}

}  // namespace fiedler
