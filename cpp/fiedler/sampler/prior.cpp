#include "fiedler/sampler/prior.hpp"

#include <algorithm>
#include <cmath>

namespace fiedler::sampler {
namespace {

constexpr double kSliceWidth = 2;  // in log odds: about as much as those of a tiny graph vary
constexpr double kNever = -1e30;

double logistic(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }

double chance_of(const Model& model, const Prior& prior, Index level) {
  return logistic(prior.base_log_odds + prior.trust * model.level_scores[level]);
}

// Each unit of mean degree costs the base one nat, above a floor: a connected graph has N − 1
// edges. The trust is half-normal, of deviation 1.
void draw_odds(const Model& model, const EdgeCounts& counts, Prior& prior, Draws& draws) {
  const double n_pairs = model.level_sizes.sum();
  const double least = std::min(model.hyperprior.least_edges, n_pairs / 2);
  const auto log_density = [&](double base, double trust) {
    if (trust < 0) return kNever;
    double density = -trust * trust / 2;
    double expected = 0;
    for (Index level = 0; level < model.level_sizes.size(); ++level) {
      if (model.level_sizes[level] == 0) continue;
      const double log_odds = base + trust * model.level_scores[level];
      const double odds = std::exp(log_odds);
      density += counts.by_level[level] * log_odds - model.level_sizes[level] * std::log1p(odds);
      expected += model.level_sizes[level] * odds / (1 + odds);
    }
    // The floor is a steep slope, not a wall, so that a start below it is drawn up. The last term
    // keeps the odds of a complete graph finite.
    return density - 2 * expected / model.n_nodes() -
           n_pairs * std::max(std::log(least / expected), 0.0) +
           std::log1p(-std::min(expected / n_pairs, 1.0));
  };
  double& base = prior.base_log_odds;
  base += draws.slice(kSliceWidth, [&](double x) { return log_density(base + x, prior.trust); });
  if (model.level_scores.size() == 1) return;
  // The base gives way so that as many edges are expected, or the floor would hold the trust fast.
  const auto log_total = [&](double trust) {
    return std::log(model.level_sizes.dot((trust * model.level_scores).array().exp().matrix()));
  };
  const double level = base + log_total(prior.trust);
  prior.trust += draws.slice(kSliceWidth, [&](double x) {
    return log_density(level - log_total(prior.trust + x), prior.trust + x);
  });
  base = level - log_total(prior.trust);
}

double draw_chance(double successes, double failures, Draws& draws) {
  const double first = draws.gamma(1 + successes);
  return first / (first + draws.gamma(1 + failures));
}

}  // namespace

void draw_prior(const Model& model, const EdgeCounts& counts, Prior& prior, Draws& draws) {
  const Hyperprior& top = model.hyperprior;
  const double n_edges = counts.by_level.sum() + counts.closed;
  draw_odds(model, counts, prior, draws);
  // A ring makes kTries / 2 tries for each edge, and a tree with many leaves fewer.
  const double tries = top.n_edges * kTries / 4;
  prior.closure = draw_chance(counts.closed + tries * top.closure,
                              counts.tries - counts.closed + tries * (1 - top.closure), draws);
  if (top.is_signed) {
    prior.negative_chance = draw_chance(counts.negative, n_edges - counts.negative, draws);
  }

  const double n = n_edges + top.n_edges;
  const double mean = (counts.logs + top.n_edges * top.weight_mean) / n;
  const double squares =
      counts.squares - n * mean * mean +
      top.n_edges * (std::pow(top.weight_mean, 2) + std::pow(top.weight_deviation, 2));
  prior.weight_variance = squares / 2 / draws.gamma(1 + n / 2);
  prior.weight_mean = mean + draws.normal() * std::sqrt(prior.weight_variance / n);
}

std::array<float, 2> log_odds_of(const Model& model, const Prior& prior, Index level, int n_tries) {
  const double open = (1 - chance_of(model, prior, level)) * std::pow(1 - prior.closure, n_tries);
  const double log_odds = std::log((1 - open) / open);
  if (!model.hyperprior.is_signed)
    return {static_cast<float>(log_odds), static_cast<float>(kNever)};
  return {static_cast<float>(log_odds + std::log1p(-prior.negative_chance)),
          static_cast<float>(log_odds + std::log(prior.negative_chance))};
}

void count_edge(const Model& model, const Prior& prior, Index level, int n_tries, double weight,
                EdgeCounts& counts, Draws& draws) {
  const double log_weight = std::log(std::abs(weight));
  counts.negative += weight < 0 ? 1 : 0;
  counts.logs += log_weight;
  counts.squares += log_weight * log_weight;
  // The causes have their turns, and those after the one that made the edge are not asked.
  int turn = 0;
  if (n_tries > 0) {
    double reached = chance_of(model, prior, level);
    const double drawn =
        draws.uniform() * (1 - (1 - reached) * std::pow(1 - prior.closure, n_tries));
    for (; turn < n_tries && reached < drawn; ++turn) reached += (1 - reached) * prior.closure;
  }
  ++(turn == 0 ? counts.by_level[level] : counts.closed);
  counts.tries -= n_tries - turn;
}

}  // namespace fiedler::sampler
