#include "fiedler/solvers/descent/weakening.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>
#include <stdexcept>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kTie = 1e-12;        // scores this close, relatively, differ only by rounding
constexpr double kSmallEta = 1e-3;    // dividing by less than this costs the inverse its digits
constexpr double kRoughAlpha = 1e-2;  // relative tolerances on a fitted α: on the way,
constexpr double kFinalAlpha = 1e-6;  // and at the end
constexpr int kAlphaIterations = 50;

}  // namespace

Weakening::Weakening(const Moments& moments, Graph start, const WeakeningRules& rules,
                     SpectralCharge& charge)
    : moments_(moments),
      rules_(rules),
      charge_(charge),
      graph_(std::move(start)),
      search_(graph_, rules.leaf_size.value_or(graph_.n_nodes)) {
  const Vector costs = moments.costs(graph_.edges);
  for (Index e = 0; e < graph_.size(); ++e) {
    states_.push_back({costs[e], graph_.weights[e] / rules.n_levels, rules.n_levels});
  }
}

void Weakening::run() {
  const double most_steps = static_cast<double>(graph_.size()) * rules_.n_levels;
  const Index refresh_interval = std::max<Index>(512, 16 * Index{graph_.n_nodes});
  charge_.settle(graph_);
  refresh(kRoughAlpha);
  for (bool stopped = false; !stopped;) {
    for (Index e = best_edge(); e >= 0; e = best_edge()) {  // eq. (7)
      weaken(e);
      if (n_fresh_steps_ >= refresh_interval) refresh(kRoughAlpha);
      if (n_steps_ % 16 == 0) report_progress(rules_.share_of_progress * n_steps_ / most_steps);
    }
    // Only scores that are worked out afresh may end the descent.
    charge_.settle(graph_);
    refresh(kFinalAlpha);
    stopped = best_edge() < 0;
  }
}

// Eq. (14) without η and the passing charge: the trace (8), the ridge and the sparsity term.
double Weakening::own_score(Index e) const {
  const auto [cost, step, level, is_last_link] = states_[e];
  if (level == 0 || is_last_link) return kNever;
  const double ridge = rules_.coefficients.beta * (graph_.weights[e] - step / 2);
  const double sparsity = level == 1 ? rules_.coefficients.mu / step : 0;
  return -cost - ridge - sparsity + charge_.standing(graph_.edges[e]);
}

// What −log η of eq. (10) adds to its first-order part, the resistance, which the floor holds.
double Weakening::curvature_charge(Index e) const {
  const double resistance = resistances_.values()[e];
  return std::max(determinant_charge(resistance, states_[e].step) - resistance, 0.0);
}

// The lowest edge among those of least score, or −1 if no score is below zero.
Index Weakening::best_edge() {
  const Floors floor = floors();
  const Index first = search_.lowest(floor, 0);
  if (first < 0) return -1;
  const double tie = kTie * (states_[first].cost - floor[first]);
  const double worst = floor[first] + curvature_charge(first) + charge_.ceiling();
  search_.collect(floor, std::min(worst + tie, 0.0), rivals_);
  if (rivals_.size() == 1 && worst < 0) return first;

  const auto score_before = [&](Index e, double limit) {
    if (floor[e] > limit) return kNever;
    const double score = floor[e] + charge_.passing(graph_, e, resistances_.values()[e]);
    return score > limit ? kNever : score + curvature_charge(e);
  };
  // Knowing one good score spares most rivals their logarithm.
  const double limit = std::min(score_before(first, 0) + tie, 0.0);
  Index best = -1;
  double to_beat = 0;
  for (const Index e : rivals_) {
    if (const double score = score_before(e, std::min(limit, to_beat)); score < to_beat) {
      best = e;
      to_beat = score - tie;
    }
  }
  return best;
}

void Weakening::weaken(Index e) {
  EdgeState& state = states_[e];
  if (state.level == 1 && rules_.keep_connected && is_bridge(e)) {
    state.is_last_link = true;
    own_[e] = kNever;
    return;
  }
  const double eta = 1 - state.step * resistances_.values()[e];
  graph_.weights[e] = --state.level * state.step;
  resistances_.weaken(graph_.edges, e, state.step);
  ++n_steps_;
  ++n_fresh_steps_;
  const bool charges_changed = charge_.follow(graph_, graph_.edges[e], state.step);
  if (eta < kSmallEta) {
    refresh(kRoughAlpha);
  } else if (charges_changed) {
    rescore();
  } else {
    own_[e] = own_score(e);
    search_.lowered(e, floors()[e]);
  }
}

bool Weakening::is_bridge(Index e) {
  const double weight = std::exchange(graph_.weights[e], 0);
  const bool splits = components(graph_).count() > 1;
  graph_.weights[e] = weight;
  return splits;
}

void Weakening::rescore() {
  own_.resize(graph_.size());
  for (Index e = 0; e < graph_.size(); ++e) own_[e] = own_score(e);
  search_.rescore(floors());
}

// Forgets the edges that are gone, and inverts afresh against drift.
void Weakening::refresh(double alpha_tolerance) {
  std::erase_if(states_, [](const EdgeState& state) { return state.level == 0; });
  graph_ = without_candidates(graph_);
  double& alpha = rules_.coefficients.alpha;
  resistances_.reset(graph_, alpha);
  for (int iteration = 0; rules_.fit_alpha && iteration < kAlphaIterations; ++iteration) {
    const double better = resistances_.better_alpha(moments_.trace());
    if (std::abs(better - alpha) <= alpha_tolerance * alpha) break;
    alpha = better;
    resistances_.reset(graph_, alpha);
  }
  n_fresh_steps_ = 0;
  search_.assign(graph_.edges);
  rescore();
}

Solution Weakening::solution(Eigenpair fiedler, double mu, double trace) const {
  Solution result;
  result.graph = graph_;
  result.coefficients = rules_.coefficients;
  result.coefficients.mu = mu;
  result.objective = convex_objective(graph_, moments_.costs(graph_.edges), trace,
                                      resistances_.log_det(), fiedler.value, result.coefficients) +
                     mu * graph_.size();
  result.fiedler = std::move(fiedler);
  result.converged = true;
  result.iterations = n_steps_;
  return result;
}

void check_affordable(double n_nodes, double n_edges, double n_levels, double spectral_flops,
                      const std::string& remedy) {
  constexpr double kFlopsPerHour = 3600 * 3e10;
  const double steps = n_edges * n_levels;
  const double hours =
      steps * (1e4 + n_nodes * n_nodes + 50 * n_edges + spectral_flops) / kFlopsPerHour;
  if (hours <= 1) return;
  std::ostringstream message;
  message.precision(2);
  message << "weakening " << static_cast<Index>(n_edges) << " edges of "
          << static_cast<Index>(n_nodes) << " nodes takes up to " << steps << " steps, or about "
          << hours << " hours; " << remedy;
  throw std::invalid_argument(message.str());
}

}  // namespace fiedler
