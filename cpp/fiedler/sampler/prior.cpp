#include "fiedler/sampler/prior.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace fiedler::sampler {
namespace {

double draw_mean(const Vector& values, double variance, Hyperprior::Normal prior, Draws& draws) {
  const double prior_precision = 1 / (prior.deviation * prior.deviation);
  const double precision = prior_precision + static_cast<double>(values.size()) / variance;
  return (prior_precision * prior.mean + values.sum() / variance) / precision +
         draws.normal() / std::sqrt(precision);
}

double draw_variance(const Vector& deviations, Hyperprior::InverseGamma prior, Draws& draws) {
  return (prior.scale + deviations.squaredNorm() / 2) /
         draws.gamma(prior.shape + static_cast<double>(deviations.size()) / 2);
}

}  // namespace

void Prior::draw(const Model& model, const State& state, Draws& draws) {
  const Hyperprior& top = model.hyperprior;
  std::vector<std::array<double, 2>> counts(model.group_sizes.size());
  std::vector<double> logs;
  for (Index k = 0; k < state.weights.size(); ++k) {
    if (state.weights[k] == 0) continue;
    const Candidate& edge = model.candidates[k];
    ++counts[edge.group][edge.sign < 0];
    logs.push_back(std::log(state.weights[k]));
  }
  const Vector log_weights = Vector::Map(logs.data(), std::ssize(logs));
  weight_mean = draw_mean(log_weights, weight_variance, top.weight_mean, draws);
  weight_variance = draw_variance(log_weights.array() - weight_mean, top.weight_variance, draws);
  scale_variance = draw_variance(state.scales.array().log() - model.log_deviation.array(),
                                 top.scale_variance, draws);

  const double peak = 1 / std::sqrt(2 * std::numbers::pi * weight_variance);
  peak_log_odds.resize(counts.size());
  for (std::size_t group = 0; group < counts.size(); ++group) {
    const double size = model.group_sizes[group];
    const double sparsity = std::max(size / (top.edges_per_node * model.n_nodes()), 1.0);
    const double absent =
        draws.gamma(model.n_signs * sparsity + size - counts[group][0] - counts[group][1]);
    for (int sign = 0; sign < model.n_signs; ++sign) {
      peak_log_odds[group][sign] = std::log(peak * draws.gamma(1 + counts[group][sign]) / absent);
    }
  }
}

}  // namespace fiedler::sampler
