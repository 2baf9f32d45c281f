#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "fiedler/sampler/lanes.hpp"
#include "fiedler/sampler/model.hpp"

// The conditional distribution of one pair given all other variables. The pair's weight is
// integrated and drawn on a grid of log weights, which is the griddy Gibbs sampler (Ritter and
// Tanner 1992, JASA 87:861). Each sweep shifts the grid at random, so the weights are not confined
// to it. The grid is refined around a peak that is too sharp for it.
namespace fiedler::sampler {

// One end of an absent pair. With t = Θᵢᵢ, a weight w of the sign s adds to the log-likelihood
//
//   count · (log(1 + w/t) + w·(rest + s·agreement − w·cost) / (t + w)).
struct End {
  float count;
  float diagonal;
  float rest;
  float agreement;
};

struct PairEvidence {
  std::array<End, 2> ends;
  std::array<float, 2> costs;  // the mean square of yᵢ − s·yⱼ, for s = +1 and −1
};

// The alignment is explicit, because code without AVX would align the vectors to less.
struct alignas(sizeof(Lanes)) Grid {
  Lanes logs;
  Lanes weights;
  Lanes log_prior;  // of each cell
  float spacing;
};

FIEDLER_INLINE Grid grid_about(float centre, float spacing, float shift, const Prior& prior) {
  const Lanes steps{-4, -3, -2, -1, 0, 1, 2, 3};
  const Lanes logs = centre + spacing * (steps + shift);
  const Lanes away = logs - static_cast<float>(prior.weight_mean);
  const auto variance = static_cast<float>(prior.weight_variance);
  const float peak = std::log(spacing / std::sqrt(2 * std::numbers::pi_v<float> * variance));
  return {logs, exp(logs), peak - away * away / (2 * variance), spacing};
}

// The grid covers three standard deviations on either side, which hold 99.7% of the prior.
FIEDLER_INLINE Grid grid_of(const Prior& prior, float shift) {
  const auto spacing = static_cast<float>(6 * std::sqrt(prior.weight_variance) / kLanes);
  return grid_about(static_cast<float>(prior.weight_mean), spacing, shift, prior);
}

// The log of (prior · likelihood ratio) in each cell, for the signs +1 and −1.
FIEDLER_INLINE std::array<Lanes, 2> log_masses(const PairEvidence& pair, const Grid& grid) {
  const Lanes w = grid.weights;
  const auto& [first, second] = pair.ends;
  const Lanes first_growth = 1 + w * (1 / first.diagonal);
  const Lanes second_growth = 1 + w * (1 / second.diagonal);
  Lanes common = grid.log_prior + first.count * log(first_growth * second_growth);
  // The two counts differ only where samples are missing.
  if (second.count != first.count) common += (second.count - first.count) * log(second_growth);
  Lanes signed_part{};
  Lanes fractions{};
  for (const End& end : pair.ends) {
    const Lanes fraction = end.count * w / (end.diagonal + w);
    common += fraction * end.rest;
    signed_part += fraction * end.agreement;
    fractions += fraction;
  }
  fractions *= w;
  return {common + signed_part - fractions * pair.costs[0],
          common - signed_part - fractions * pair.costs[1]};
}

// Moves the grid up to a peak above it, and refines the grid until it resolves the peak.
FIEDLER_INLINE void follow_peak(const PairEvidence& pair, int side, float shift, const Prior& prior,
                                Grid& grid, Lanes& masses) {
  constexpr int kMostSteps = 8;
  constexpr float kSharp = 4;  // the second difference at a spacing of two standard deviations
  for (int step = 0; step < kMostSteps; ++step) {
    const float peak = largest(masses);
    const Lanes cells{0, 1, 2, 3, 4, 5, 6, 7};
    const auto top = static_cast<int>(largest(masses == peak ? cells : Lanes{}));
    const bool above = top == kLanes - 1;
    if (!above && (top == 0 || 2 * peak - masses[top - 1] - masses[top + 1] < kSharp)) return;
    grid = grid_about(grid.logs[top], above ? grid.spacing : grid.spacing / 3, shift, prior);
    masses = log_masses(pair, grid)[side];
  }
}

// The posterior masses of a pair's cells and of its absence. They are computed in three steps:
// `evaluate`, `refine` and `normalise`. Each step is a long chain of dependent instructions, so it
// is fastest to make one step for several pairs before the next step.
class PairMasses {
 public:
  // `log_odds` are the prior's, of either sign against no edge.
  FIEDLER_INLINE void evaluate(const PairEvidence& pair, const std::array<float, 2>& log_odds,
                               const Grid& coarse) {
    masses_ = log_masses(pair, coarse);
    weights_ = {coarse.weights, -coarse.weights};
    log_odds_ = log_odds;
    const Lanes positive = masses_[0] + log_odds[0];
    const Lanes negative = masses_[1] + log_odds[1];
    peak_ = largest(positive > negative ? positive : negative);
    top_ = 0;
    absent_ = 1;
  }

  FIEDLER_INLINE void refine(const PairEvidence& pair, const Grid& coarse, const Prior& prior,
                             float shift) {
    constexpr float kNegligible = -3;  // log odds below which the peak's shape hardly matters
    if (!(peak_ > kNegligible)) return;
    const std::array peaks{largest(masses_[0]) + log_odds_[0], largest(masses_[1]) + log_odds_[1]};
    const int side = peaks[1] > peaks[0] ? 1 : 0;
    Grid grid = coarse;
    follow_peak(pair, side, shift, prior, grid, masses_[side]);
    weights_[side] = static_cast<float>(1 - 2 * side) * grid.weights;
    top_ = std::max(std::max(largest(masses_[side]) + log_odds_[side], peaks[1 - side]), 0.F);
    absent_ = std::exp(-std::min(top_, 80.F));
  }

  FIEDLER_INLINE void normalise() {
    for (int side = 0; side < 2; ++side)
      masses_[side] = exp(masses_[side] + (log_odds_[side] - top_));
    present_ = sum(masses_[0] + masses_[1]);
    const float inverse = 1 / (present_ + absent_);
    probability_ = present_ * inverse;
    mean_ = sum(masses_[0] * weights_[0] + masses_[1] * weights_[1]) * inverse;
  }

  FIEDLER_INLINE float probability() const { return probability_; }  // of an edge
  FIEDLER_INLINE float mean() const { return mean_; }                // of the signed weight
  FIEDLER_INLINE float log_odds() const { return top_ + std::log(present_); }

  // Draws the signed weight, which is 0 for no edge. The opposite of the present state is proposed
  // and accepted by the Metropolis rule, which mixes faster than a draw from the conditional
  // distribution (Liu 1996, Biometrika 83:681).
  FIEDLER_INLINE float draw(bool is_present, float uniform) const {
    const float chance = is_present ? 1 - absent_ / present_ : std::min(present_ / absent_, 1.F);
    return uniform < chance ? draw_present(uniform / chance) : 0;
  }
  FIEDLER_INLINE float draw_present(float uniform) const { return weight_at(uniform * present_); }

 private:
  // The weight of the cell in which the running sum of the masses exceeds `mass`.
  FIEDLER_INLINE float weight_at(float mass) const {
    const float positive = sum(masses_[0]);
    const int side = mass < positive ? 0 : 1;
    float left = mass - static_cast<float>(side) * positive;
    int cell = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      left -= masses_[side][lane];
      cell += left < 0 ? 0 : 1;
    }
    return weights_[side][std::min(cell, kLanes - 1)];
  }

  // These hold logarithms until `normalise`, and then masses in units of exp(top).
  alignas(sizeof(Lanes)) std::array<Lanes, 2> masses_{};
  std::array<Lanes, 2> weights_{};
  std::array<float, 2> log_odds_{};
  float peak_ = 0;
  float top_ = 0;
  float absent_ = 1;
  float present_ = 0;
  float probability_ = 0;
  float mean_ = 0;
};

// All three steps for one pair.
FIEDLER_INLINE PairMasses masses_of(const PairEvidence& pair, const std::array<float, 2>& log_odds,
                                    const Grid& coarse, const Prior& prior, float shift) {
  PairMasses masses;
  masses.evaluate(pair, log_odds, coarse);
  masses.refine(pair, coarse, prior, shift);
  masses.normalise();
  return masses;
}

}  // namespace fiedler::sampler
