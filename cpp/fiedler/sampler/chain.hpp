#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "fiedler/sampler/prior.hpp"
#include "fiedler/sampler/schedule.hpp"
#include "fiedler/sampler/weight_proposal.hpp"

namespace fiedler::sampler {

// Sums over sweeps. D and Θ can trade their scale, so the weights are those of DΘD.
struct Tally {
  explicit Tally(const Model& model)
      : probability(Vector::Zero(std::ssize(model.candidates))),
        weight(probability),
        diagonal(Vector::Zero(model.n_nodes())) {}

  void operator+=(const Tally& other) {
    probability += other.probability;
    weight += other.weight;
    diagonal += other.diagonal;
  }

  Vector probability;
  Vector weight;
  Vector diagonal;
};

// A Markov chain over the graph, the scales, α and the prior's parameters.
template <class Likelihood>
class Chain {
 public:
  Chain(const Model& model, State start, Random random)
      : model_(model), state_(std::move(start)), draws_(random), likelihood_(model) {
    precision_.assign(model_, state_);
  }

  // While `adapting`, the step of α is tuned, so those sweeps must be discarded.
  void sweep(const Schedule& schedule, bool adapting, Tally& tally) {
    prior_.draw(model_, state_, draws_);
    // The start has all scales at their prior mean, where they would hold their variance at 0.
    if (n_sweeps_ < kLooseSweeps) prior_.scale_variance += kLooseVariance;
    likelihood_.reset(state_, precision_);
    for (Index k = 0; k < state_.weights.size(); ++k) {
      const int period = schedule.periods[k];
      if (((n_sweeps_ + k) & (period - 1)) == 0) move_edge(k, period, tally);
    }
    for (Index i = n_sweeps_ % 2; i < model_.n_nodes(); i += 2) rewire(schedule.alternatives[i]);
    precision_.assign(model_, state_);
    for (Node i = 0; i < model_.n_nodes(); ++i) move_scale(i);
    move_alpha(adapting);
    tally.diagonal += precision_.diagonal.cwiseProduct(state_.scales.cwiseAbs2());
    ++n_sweeps_;
  }

 private:
  static constexpr int kLooseSweeps = 24;  // within the warm-up
  static constexpr double kLooseVariance = 0.03;
  static constexpr int kScaleSteps = 2;
  // The best step of a random walk in one dimension, in standard deviations, and the share of such
  // steps that is accepted (Gelman, Roberts and Gilks 1996, Bayesian Statistics 5:599).
  static constexpr double kBestStep = 2.4;
  static constexpr double kBestAcceptance = 0.44;
  static constexpr double kAdaptationRate = 0.3;

  // A pair has one sign at a time.
  bool is_barred(Index k) const { return model_.n_signs == 2 && state_.weights[k ^ 1] > 0; }

  auto profile_of(Index k) const {
    return likelihood_.profile(model_.candidates[k], state_.weights[k], state_);
  }

  void set_weight(Index k, double weight, const typename Likelihood::Profile& profile) {
    if (weight == state_.weights[k]) return;
    likelihood_.change_weight(model_.candidates[k], state_.weights[k], weight, profile, state_);
    state_.weights[k] = weight;
  }

  // A birth or a death, then a new weight. The tally takes the chance of the edge given all else,
  // which varies far less than whether it is present (Rao-Blackwellisation).
  void move_edge(Index k, int period, Tally& tally) {
    if (is_barred(k)) return;
    const Candidate& edge = model_.candidates[k];
    const auto profile = profile_of(k);
    const WeightProposal proposal(edge, profile, prior_);
    const bool present = state_.weights[k] > 0;
    const Offer offer = present ? proposal.at(state_.weights[k]) : proposal.draw(draws_);
    if (std::isnan(offer.log_odds)) return;
    const double chance = period / (1 + std::exp(-offer.log_odds));
    tally.probability[k] += chance;
    tally.weight[k] += chance * offer.weight * state_.scales[edge.i] * state_.scales[edge.j];

    double weight = 0;
    if (present ? !draws_.accepts(-offer.log_odds) : draws_.accepts(offer.log_odds)) {
      const Offer other = proposal.draw(draws_);
      weight = draws_.accepts(other.log_odds - offer.log_odds) ? other.weight : offer.weight;
    }
    set_weight(k, weight, profile);
  }

  // Takes out one of a node's edges, and draws it or an absent alternative in its place. Between
  // strongly correlated nodes, a birth or a death alone is too improbable to get from one to the
  // other. The draw is by the Gumbel-max trick.
  void rewire(const std::vector<Index>& alternatives) {
    Index taken = -1;
    int n_present = 0;
    for (const Index k : alternatives) {
      if (state_.weights[k] > 0 && draws_.uniform() * ++n_present < 1) taken = k;
    }
    if (taken < 0) return;
    const auto profile = profile_of(taken);
    Offer best =
        WeightProposal(model_.candidates[taken], profile, prior_).at(state_.weights[taken]);
    best.log_odds += draws_.gumbel();
    set_weight(taken, 0, profile);

    Index chosen = taken;
    for (const Index k : alternatives) {
      if (k == taken || state_.weights[k] > 0 || is_barred(k)) continue;
      Offer offer = WeightProposal(model_.candidates[k], profile_of(k), prior_).draw(draws_);
      offer.log_odds += draws_.gumbel();
      if (offer.log_odds > best.log_odds) {
        best = offer;
        chosen = k;
      }
    }
    set_weight(chosen, best.weight, profile_of(chosen));
  }

  // A random walk in log dᵢ, whose step does not depend on dᵢ.
  void move_scale(Node i) {
    const ScaleProfile profile = likelihood_.scale_profile(i, state_, precision_);
    const double expected = model_.log_deviation[i] - std::log(state_.scales[i]);
    const auto log_density = [&](double x) {
      const double change = std::exp(x) - 1;
      return profile.count * (x - change * (profile.linear + change * profile.quadratic / 2)) -
             (x - expected) * (x - expected) / (2 * prior_.scale_variance);
    };
    const double curvature = profile.count * (1 + profile.quadratic * std::exp(2 * expected));
    const double step = kBestStep / std::sqrt(curvature + 1 / prior_.scale_variance);
    double x = 0;
    double density = log_density(x);
    for (int count = 0; count < kScaleSteps; ++count) {
      const double trial = x + step * draws_.normal();
      const double trial_density = log_density(trial);
      if (!draws_.accepts(trial_density - density)) continue;
      x = trial;
      density = trial_density;
    }
    if (x == 0) return;
    const double change = state_.scales[i] * std::expm1(x);
    likelihood_.change_scale(i, change, precision_);
    state_.scales[i] += change;
  }

  // A random walk in log α.
  void move_alpha(bool adapting) {
    const auto [mean, deviation] = model_.hyperprior.log_alpha;
    const double step = alpha_step_ * draws_.normal();
    const double change = state_.alpha * std::expm1(step);
    const double prior_loss =
        step * (std::log(state_.alpha) - mean + step / 2) / (deviation * deviation);
    const bool accepted =
        draws_.accepts(likelihood_.alpha_gain(change, state_, precision_) - prior_loss);
    if (adapting) alpha_step_ *= std::exp(kAdaptationRate * (accepted - kBestAcceptance));
    if (!accepted) return;
    state_.alpha += change;
    precision_.diagonal.array() += change;
  }

  const Model& model_;
  State state_;
  Draws draws_;
  Likelihood likelihood_;
  SparsePrecision precision_;
  Prior prior_;
  double alpha_step_ = 0.1;
  Index n_sweeps_ = 0;
};

}  // namespace fiedler::sampler
