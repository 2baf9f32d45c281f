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
constexpr int kAlphaIterations = 50;  // a guard: Newton's method needs a few

}  // namespace

Weakening::Weakening(const Problem& problem, Graph start, const WeakeningRules& rules,
                     SpectralPenalty& penalty)
    : problem_(problem),
      rules_(rules),
      penalty_(penalty),
      graph_(std::move(start)),
      resistances_(problem),
      search_(graph_, rules.leaf_size.value_or(graph_.n_nodes)) {
  const Vector costs = problem.net_costs(graph_.edges);
  for (Index e = 0; e < graph_.size(); ++e) {
    states_.push_back({costs[e], graph_.weights[e] / rules.n_levels, rules.n_levels});
  }
}

void Weakening::run() {
  const double most_steps = static_cast<double>(graph_.size()) * rules_.n_levels;
  const Index refresh_interval = std::max<Index>(512, 16 * Index{graph_.n_nodes});
  penalty_.settle(graph_);
  refresh(kRoughAlpha);
  for (bool stopped = false; !stopped;) {
    for (Index slot = best_slot(); slot >= 0; slot = best_slot()) {  // eq. (7)
      weaken(slot);
      if (n_fresh_steps_ >= refresh_interval) refresh(kRoughAlpha);
      if (n_steps_ % 16 == 0) report_progress(rules_.share_of_progress * n_steps_ / most_steps);
    }
    // Only scores that are worked out afresh may end the descent.
    penalty_.settle(graph_);
    refresh(kFinalAlpha);
    stopped = best_slot() < 0;
  }
}

// Eq. (14) without η and the transient penalty: the trace (8), the ridge and the sparsity term.
double Weakening::own_score(Index slot) const {
  const Index e = in_slot_[slot];
  const auto [cost, step, level, is_last_link] = states_[e];
  if (level == 0 || is_last_link) return kNever;
  const double ridge = rules_.coefficients.beta * (graph_.weights[e] - step / 2);
  const double sparsity = level == 1 ? rules_.coefficients.mu / step : 0;
  return -cost - ridge - sparsity + penalty_.persistent(graph_.edges[e]);
}

// Eq. (14) without the transient penalty. Rounding must not take it below its floor.
double Weakening::score(Index slot) const {
  const double determinant = determinant_penalty(resistances_.values()[slot], steps_[slot]);
  return std::max(own_[slot] + determinant, search_.floor(slot));
}

// That of the lowest edge among those of least score, or −1 if no score is below zero.
Index Weakening::best_slot() {
  const Index first = search_.lowest(floors(), 0);
  if (first < 0) return -1;
  const double tie = kTie * (std::abs(states_[in_slot_[first]].cost) - search_.floor(first));
  const auto transient = [&](Index slot) {
    return penalty_.transient(graph_, resistances_.edges()[slot], resistances_.values()[slot]);
  };

  // The eigenpairs are not needed if no transient penalty could change the choice.
  const double first_score = score(first);
  const double worst = first_score + penalty_.ceiling();
  search_.collect(floors(), std::min(worst + tie, 0.0), rivals_);
  if (rivals_.size() == 1 && worst < 0) return first;

  double least = std::min(first_score + transient(first), 0.0);
  finalists_.clear();
  for (const Index slot : rivals_) {
    if (search_.floor(slot) > least + tie) continue;
    const double penalty = transient(slot);
    if (search_.floor(slot) + penalty > least + tie) continue;
    finalists_.emplace_back(score(slot) + penalty, slot);
    least = std::min(least, finalists_.back().first);
  }
  Index best = -1;
  for (const auto& [total, slot] : finalists_) {
    const bool is_lowest_edge = best < 0 || in_slot_[slot] < in_slot_[best];
    if (total < 0 && total <= least + tie && is_lowest_edge) best = slot;
  }
  return best;
}

void Weakening::weaken(Index slot) {
  const Index e = in_slot_[slot];
  EdgeState& state = states_[e];
  if (state.level == 1 && rules_.keep_connected && is_bridge(slot)) {
    state.is_last_link = true;
    own_[slot] = kNever;
    return;
  }
  const double eta = 1 - state.step * resistances_.values()[slot];
  graph_.weights[e] = --state.level * state.step;
  resistances_.weaken(slot, state.step);
  ++n_steps_;
  ++n_fresh_steps_;
  const bool penalties_changed = penalty_.follow(graph_, graph_.edges[e], state.step);
  if (eta < kSmallEta) {
    refresh(kRoughAlpha);
  } else if (penalties_changed) {
    rescore();
  } else {
    own_[slot] = own_score(slot);
    search_.forget(slot);
  }
}

bool Weakening::is_bridge(Index slot) {
  double& weight = graph_.weights[in_slot_[slot]];
  const double kept = std::exchange(weight, 0);
  const bool splits = components(graph_).count() > 1;
  weight = kept;
  return splits;
}

void Weakening::rescore() {
  for (Index slot = 0; slot < own_.size(); ++slot) own_[slot] = own_score(slot);
  search_.rescore(floors());
}

// Forgets the edges that are gone, and inverts afresh against drift.
void Weakening::refresh(double alpha_tolerance) {
  std::erase_if(states_, [](const EdgeState& state) { return state.level == 0; });
  graph_ = without_candidates(graph_);
  in_slot_ = search_.assign(graph_.edges);
  own_.resize(graph_.size());
  steps_.resize(graph_.size());
  std::vector<Edge> edges;
  for (const Index e : in_slot_) {
    steps_[std::ssize(edges)] = states_[e].step;
    edges.push_back(graph_.edges[e]);
  }
  double& alpha = rules_.coefficients.alpha;
  resistances_.reset(graph_, edges, alpha);
  for (int iteration = 0; rules_.fit_alpha && iteration < kAlphaIterations; ++iteration) {
    const double better = resistances_.better_alpha(problem_.moments.trace());
    if (std::abs(better - alpha) <= alpha_tolerance * alpha) break;
    alpha = better;
    resistances_.reset(graph_, edges, alpha);
  }
  n_fresh_steps_ = 0;
  rescore();
}

Solution Weakening::solution(Eigenpair fiedler, double mu, double trace) const {
  Solution result;
  result.graph = graph_;
  result.coefficients = rules_.coefficients;
  result.coefficients.mu = mu;
  result.objective = convex_objective(graph_, problem_.net_costs(graph_.edges), trace,
                                      point().log_det, fiedler.value, result.coefficients) +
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
