#include "fiedler/solvers/completion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/parallel.hpp"

namespace fiedler {
namespace {

constexpr int kCompletionRounds = 3;           // each costs a solve, and later ones add few edges
constexpr double kNegligibleAdditions = 0.02;  // for each node; so few hardly change other gains
// One round can mend only the weakest few cuts, so a round in which the Fiedler term decided on an
// edge earns a further round, up to this many times.
constexpr int kFiedlerRounds = 16;
constexpr double kLeastCost = 1e-9;  // in the data's unit, so that equal nodes have a finite gain

struct Addition {
  double weight = 0;
  double gain = 0;
};

Addition best_addition(double cost, double resistance, double beta) {
  cost = std::max(cost, kLeastCost);
  if (resistance <= cost) return {};
  const double weight = best_new_weight(cost, resistance, beta);
  return {weight, gain_on_addition(weight, cost, resistance, beta)};
}

// γz for each pair. It is treated as a further resistance in the span of the embedding, so a new
// edge lowers it by the formula of Sherman and Morrison.
class FiedlerReward {
 public:
  FiedlerReward(const NodeMatrix& embedding, double gamma)
      : embedding_(&embedding),
        gamma_(gamma),
        metric_(gamma * Matrix::Identity(embedding.cols(), embedding.cols())) {}

  // The value before any edge was added, which is cheaper to compute.
  double at_first(Edge edge) const {
    if (metric_.size() == 0) return 0;
    return gamma_ * (embedding_->row(edge.i) - embedding_->row(edge.j)).squaredNorm();
  }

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
  double gamma_;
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

std::vector<WeightedEdge> Completer::next_round(const std::vector<Offer>& offers,
                                                AbsentResistances& resistances,
                                                const NodeMatrix& embedding) {
  if (!problem_->completion) return {};
  const double price = problem_->completion->price;
  const double beta = problem_->coefficients.beta;
  FiedlerReward reward(embedding, problem_->coefficients.gamma);

  Vector gains(offers.size());
  parallel_ranges(gains.size(), 4096, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const auto [edge, cost] = offers[k];
      gains[k] = best_addition(cost, resistances.of(edge) + reward.at_first(edge), beta).gain;
    }
  });
  // Gains only fall, so no other offer can reach the price.
  std::vector<std::pair<double, Index>> promising;
  for (Index k = 0; k < gains.size(); ++k) {
    if (gains[k] >= price)
      promising.emplace_back(offers[k].cost - reward.at_first(offers[k].edge), k);
  }
  std::ranges::sort(promising);

  std::vector<WeightedEdge> additions;
  bool for_fiedler = false;
  for (Index k = 0; k < std::ssize(promising) && has_room(); ++k) {
    checkpoint_at(k);
    const auto [edge, cost] = offers[promising[k].second];
    const double resistance = resistances.of(edge);
    const auto [weight, gain] = best_addition(cost, resistance + reward.of(edge), beta);
    if (!(gain >= price) || !is_new(edge)) continue;
    for_fiedler = for_fiedler || reward.of(edge) > resistance;
    additions.push_back({edge, weight});
    resistances.add(edge, weight);
    reward.add(edge, weight);
    taken_.insert(pair_of(edge));
    added_.push_back(pair_of(edge));
  }
  if (for_fiedler && fiedler_rounds_++ < kFiedlerRounds) return additions;
  const bool few = std::ssize(additions) <= kNegligibleAdditions * problem_->moments.n_nodes();
  rounds_left_ = few ? 0 : rounds_left_ - 1;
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
