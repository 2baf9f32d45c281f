#include "fiedler/sampler/prior.hpp"

#include <algorithm>
#include <cmath>

namespace fiedler::sampler {
namespace {

constexpr double kOddsWidth = 2;  // of a slice; the log odds of a tiny graph vary about this much
constexpr double kNever = -1e30;  // a log density or log odds

// With E the expected number of edges by chance among P pairs, the log prior density is
//
//   −2E/N − P · max(log(least_edges / E), 0) + log(1 − E/P) − trust²/2.
//
// Each unit of mean degree thus costs one nat. The second term is a steep slope and not a hard
// limit, so that a chain that starts below it moves up. The third keeps the odds finite.
void draw_odds(const Model& model, const EdgeCounts& counts, Prior& prior, Draws& draws) {
  const Vector& scores = model.levels.scores;
  const Vector& sizes = model.levels.sizes;
  const double n_pairs = sizes.sum();
  const double least = std::min(model.hyperprior.least_edges, n_pairs / 2);
  const auto log_density = [&](double base, double trust) {
    if (trust < 0) return kNever;
    double density = -trust * trust / 2;
    double expected = 0;
    for (Index level = 0; level < sizes.size(); ++level) {
      if (sizes[level] == 0) continue;
      const double log_odds = base + trust * scores[level];
      const double odds = std::exp(log_odds);
      density += counts.by_level[level] * log_odds - sizes[level] * std::log1p(odds);
      expected += sizes[level] * odds / (1 + odds);
    }
    return density - 2 * expected / model.n_nodes() -
           n_pairs * std::max(std::log(least / expected), 0.0) +
           std::log1p(-std::min(expected / n_pairs, 1.0));
  };
  double& base = prior.base_log_odds;
  double now = log_density(base, prior.trust);
  base +=
      draws.slice(kOddsWidth, [&](double x) { return log_density(base + x, prior.trust) - now; });
  if (scores.size() == 1) return;

  // The intercept shifts with the trust to keep the expected number of edges fixed. Otherwise the
  // lower limit on that number would prevent the trust from falling.
  const auto log_total = [&](double trust) {
    return std::log(sizes.dot((trust * scores).array().exp().matrix()));
  };
  const double fixed = base + log_total(prior.trust);
  now = log_density(base, prior.trust);
  prior.trust += draws.slice(kOddsWidth, [&](double x) {
    return log_density(fixed - log_total(prior.trust + x), prior.trust + x) - now;
  });
  base = fixed - log_total(prior.trust);
}

// A draw from the beta distribution that follows from a uniform prior.
double draw_chance(double successes, double failures, Draws& draws) {
  const double first = draws.gamma(1 + successes);
  return first / (first + draws.gamma(1 + failures));
}

// The mean and the variance of the log weights have a normal-inverse-gamma prior.
void draw_weight_prior(const Hyperprior& top, const EdgeCounts& counts, double n_edges,
                       Prior& prior, Draws& draws) {
  const double n = n_edges + top.n_edges;
  const double mean = (counts.logs + top.n_edges * top.weight_mean) / n;
  const double squares =
      counts.squares - n * mean * mean +
      top.n_edges * (std::pow(top.weight_mean, 2) + std::pow(top.weight_deviation, 2));
  prior.weight_variance = squares / 2 / draws.gamma(1 + n / 2);
  prior.weight_mean = mean + draws.normal() * std::sqrt(prior.weight_variance / n);
}

}  // namespace

EdgeCounts& EdgeCounts::operator+=(const EdgeCounts& other) {
  by_level += other.by_level;
  closed += other.closed;
  tries += other.tries;
  negative += other.negative;
  logs += other.logs;
  squares += other.squares;
  return *this;
}

PairPrior::PairPrior(const Model& model, const Prior& prior)
    : clear_correlation_(model.hyperprior.clear_correlation),
      chances_(2 * model.levels.scores.size()),
      log_odds_(chances_.size()) {
  const double log_positive = model.is_signed ? std::log1p(-prior.negative_chance) : 0;
  const double log_negative = model.is_signed ? std::log(prior.negative_chance) : kNever;
  for (Index row = 0; row < std::ssize(chances_); ++row) {
    double odds = std::exp(prior.base_log_odds + prior.trust * model.levels.scores[row / 2]);
    if (row % 2 == 1) odds *= model.hyperprior.clear_boost;
    for (int tries = 0; tries <= kMostTries; ++tries) {
      const double log_odds = std::log(odds);
      chances_[row][tries] = 1 / (1 + 1 / odds);
      log_odds_[row][tries] = {static_cast<float>(log_odds + log_positive),
                               static_cast<float>(log_odds + log_negative)};
      odds = (odds + prior.closure) / (1 - prior.closure);
    }
  }
}

// Chance has the first turn, and each try has one turn after it. The tries after the turn that made
// the edge are not observed, so they are not counted.
void PairPrior::count_edge(const Pair& pair, int n_tries, float weight, EdgeCounts& counts,
                           Draws& draws) const {
  const double log_weight = std::log(std::abs(weight));
  counts.negative += weight < 0 ? 1 : 0;
  counts.logs += log_weight;
  counts.squares += log_weight * log_weight;
  const auto& chances = chances_[row_of(pair)];
  const double drawn = draws.uniform() * chances[n_tries];
  int turn = 0;
  for (int tries = 0; tries < n_tries; ++tries) turn += chances[tries] < drawn ? 1 : 0;
  ++(turn == 0 ? counts.by_level[pair.level] : counts.closed);
  counts.tries -= n_tries - turn;
}

void draw_prior(const Model& model, const EdgeCounts& counts, Prior& prior, Draws& draws) {
  const Hyperprior& top = model.hyperprior;
  const double n_edges = counts.by_level.sum() + counts.closed;
  draw_odds(model, counts, prior, draws);
  // A ring makes kTries / 2 tries for each edge, and a tree with many leaves makes fewer.
  const double tries = top.n_edges * kTries / 4;
  prior.closure = draw_chance(counts.closed + tries * top.closure,
                              counts.tries - counts.closed + tries * (1 - top.closure), draws);
  if (model.is_signed) {
    prior.negative_chance = draw_chance(counts.negative, n_edges - counts.negative, draws);
  }
  draw_weight_prior(top, counts, n_edges, prior, draws);
}

}  // namespace fiedler::sampler
