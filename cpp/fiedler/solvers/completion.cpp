#include "fiedler/solvers/completion.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr int kCompletionRounds = 3;  // each costs a solve, and later ones add few edges
constexpr double kLeastCost = 1e-9;   // in the data's unit, so that equal nodes have a finite ratio

// γz for each pair. It is treated as a further resistance in the span of the embedding, so a new
// edge lowers it by the formula of Sherman and Morrison.
class FiedlerReward {
 public:
  FiedlerReward(const NodeMatrix& embedding, double gamma)
      : embedding_(&embedding),
        metric_(gamma * Matrix::Identity(embedding.cols(), embedding.cols())) {}

  double of(Edge edge) const {
    if (metric_.size() == 0) return 0;
    const Vector difference = across(edge);
    return difference.dot(metric_ * difference);
  }

  void add(Edge edge, double weight) {
    if (metric_.size() == 0) return;
    const Vector image = metric_ * across(edge);
    metric_ -= weight / (1 + weight * of(edge)) * image * image.transpose();
  }

 private:
  Vector across(Edge edge) const { return embedding_->row(edge.i) - embedding_->row(edge.j); }

  const NodeMatrix* embedding_;
  Matrix metric_;
};

}  // namespace

Completer::Completer(const Problem& problem)
    : problem_(&problem), rounds_left_(problem.completion ? kCompletionRounds : 0) {}

bool Completer::has_room() const {
  const auto& completion = problem_->completion;
  return completion && (!completion->budget || std::ssize(taken_) < *completion->budget);
}

// A node whose row of the factor is zero has been set aside, so the data support none of its pairs.
bool Completer::is_new(Edge edge) const {
  const NodeMatrix& factor = problem_->moments.factor;
  return problem_->allowed && !std::ranges::binary_search(*problem_->allowed, pair_of(edge)) &&
         !taken_.contains(pair_of(edge)) && !factor.row(edge.i).isZero(0) &&
         !factor.row(edge.j).isZero(0);
}

Offer Completer::better_offer(Edge pair, const AbsentResistances& resistances) const {
  const Offer same{pair, problem_->moments.cost(pair)};
  if (!problem_->is_signed) return same;
  const Offer other{flipped(pair), problem_->moments.cost(flipped(pair))};
  const bool flips =
      resistances.of(other.edge) * same.cost > resistances.of(same.edge) * other.cost;
  return flips ? other : same;
}

// Ratios only fall, so a queue of earlier values finds the highest one (lazy greedy; Minoux, 1978).
std::vector<WeightedEdge> Completer::next_round(const std::vector<Offer>& offers,
                                                AbsentResistances& resistances,
                                                const NodeMatrix& embedding) {
  if (!problem_->completion) return {};
  const double least_ratio = problem_->completion->least_ratio;
  FiedlerReward reward(embedding, problem_->coefficients.gamma);
  const auto cost_of = [&](Index k) { return std::max(offers[k].cost, kLeastCost); };
  const auto ratio_of = [&](Index k) {
    return (resistances.of(offers[k].edge) + reward.of(offers[k].edge)) / cost_of(k);
  };

  Vector ratios(offers.size());
  parallel_ranges(ratios.size(), 4096, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) ratios[k] = ratio_of(k);
  });
  std::priority_queue<std::pair<double, Index>> queue;
  for (Index k = 0; k < ratios.size(); ++k) {
    if (ratios[k] >= least_ratio) queue.emplace(ratios[k], k);
  }

  std::vector<WeightedEdge> additions;
  for (Index visit = 0; !queue.empty() && has_room(); ++visit) {
    checkpoint_at(visit);
    const Index k = queue.top().second;
    queue.pop();
    const Edge edge = offers[k].edge;
    const double ratio = ratio_of(k);
    if (!(ratio >= least_ratio) || !is_new(edge)) continue;
    if (!queue.empty() && ratio < queue.top().first) {
      queue.emplace(ratio, k);
      continue;
    }
    const double cost = cost_of(k);
    const double without_ridge = best_new_weight(cost, ratio * cost, 0);
    additions.push_back({edge, best_new_weight(cost, ratio * cost, problem_->coefficients.beta)});
    resistances.add(edge, without_ridge);
    reward.add(edge, without_ridge);
    taken_.insert(pair_of(edge));
    added_.push_back(pair_of(edge));
  }
  rounds_left_ = additions.empty() ? 0 : rounds_left_ - 1;
  return additions;
}

std::vector<WeightedEdge> Completer::fill_budget() {
  std::vector<WeightedEdge> fillers;
  if (!problem_->completion || !problem_->completion->budget) return fillers;
  for (const Edge pair : problem_->completion->likely) {
    if (!has_room()) break;
    if (!is_new(pair)) continue;
    const Moments& moments = problem_->moments;
    const bool flips = problem_->is_signed && moments.cost(flipped(pair)) < moments.cost(pair);
    fillers.push_back({flips ? flipped(pair) : pair, 0});
    taken_.insert(pair);
  }
  return fillers;
}

}  // namespace fiedler
