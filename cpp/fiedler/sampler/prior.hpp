#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "fiedler/sampler/draws.hpp"
#include "fiedler/sampler/model.hpp"
#include "fiedler/sampler/settings.hpp"
#include "fiedler/sampler/working_set.hpp"

// A pair is an edge by chance, or because a common neighbour closes the triangle:
//
//   P(no edge | all other pairs) = (1 − π) (1 − closure)^t,
//   log(π / (1 − π)) = base_log_odds + trust · (the score of the pair's level) + log(boost),
//
// where t is the sum of the tries of the common neighbours, and the boost is `clear_boost` for a
// clearly correlated pair and 1 for any other. Like the pseudo-likelihood, this prior
// is defined by its conditional distributions.
namespace fiedler::sampler {

// The tries of a common neighbour with that degree.
inline int tries_of(std::size_t degree) {
  static constexpr auto kTable = [] {
    std::array<std::uint8_t, 2 * kTries + 2> table{};  // it ends with the first degree without any
    for (int d = 2; d < std::ssize(table); ++d) table[d] = (kTries + d / 2) / d;
    return table;
  }();
  return kTable[std::min(degree, kTable.size() - 1)];
}

// The sufficient statistics of the present edges for the prior's parameters.
struct EdgeCounts {
  explicit EdgeCounts(Index n_levels) : by_level(Vector::Zero(n_levels)) {}
  EdgeCounts& operator+=(const EdgeCounts& other);

  Vector by_level;    // the edges that are present by chance
  double closed = 0;  // the edges that are present because a try succeeded
  double tries = 0;   // successful or not
  double negative = 0;
  double logs = 0;     // Σ log w
  double squares = 0;  // Σ (log w)²
};

// The prior of a single pair, tabulated for one value of the parameters.
class PairPrior {
 public:
  PairPrior(const Model& model, const Prior& prior);

  // The log odds of the signs +1 and −1 against no edge. `n_tries` is at most kMostTries.
  const std::array<float, 2>& log_odds(const Pair& pair, int n_tries) const {
    return log_odds_[row_of(pair)][n_tries];
  }

  // Draws the cause of a present edge, and adds the edge to the counts.
  void count_edge(const Pair& pair, int n_tries, float weight, EdgeCounts& counts,
                  Draws& draws) const;

 private:
  template <class Value>
  using ByRowAndTries = std::vector<std::array<Value, kMostTries + 1>>;

  Index row_of(const Pair& pair) const {
    return 2 * pair.level + (std::abs(pair.correlation) > clear_correlation_ ? 1 : 0);
  }

  double clear_correlation_;
  ByRowAndTries<double> chances_;  // of an edge
  ByRowAndTries<std::array<float, 2>> log_odds_;
};

// Draws each of the prior's parameters given the edges and the other parameters.
void draw_prior(const Model& model, const EdgeCounts& counts, Prior& prior, Draws& draws);

}  // namespace fiedler::sampler
