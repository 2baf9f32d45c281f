#pragma once

#include <array>
#include <vector>

#include "fiedler/sampler/draws.hpp"
#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// The prior's own parameters, which are sampled with the rest.
struct Prior {
  // A Gibbs step: each has a conjugate distribution, given the state and the others.
  void draw(const Model& model, const State& state, Draws& draws);

  // log of (the chance of this edge × the density of its log weight) over the chance of none.
  double log_odds(const Candidate& edge, double log_weight) const {
    const double distance = log_weight - weight_mean;
    return peak_log_odds[edge.group][edge.sign < 0] - distance * distance / (2 * weight_variance);
  }

  std::vector<std::array<double, 2>> peak_log_odds;
  double weight_mean = 0;
  double weight_variance = 1;
  double scale_variance = 1;
};

}  // namespace fiedler::sampler
