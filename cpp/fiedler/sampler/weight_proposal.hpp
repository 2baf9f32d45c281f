#pragma once

#include <algorithm>
#include <cmath>

#include "fiedler/sampler/prior.hpp"

namespace fiedler::sampler {

// A weight for an edge, with the log odds of the edge at that weight against none. An absent edge
// has a weight too, drawn from the proposal (Carlin and Chib 1995, JRSS B 57:473).
struct Offer {
  double weight;
  double log_odds;
};

// A logistic distribution of log w, at the mode and of the width of its conditional posterior.
// Its tails are heavier than the posterior's, so an independence sampler cannot stick in them.
// It does not depend on the edge's present weight.
template <class Profile>
class WeightProposal {
 public:
  WeightProposal(const Candidate& edge, const Profile& profile, const Prior& prior)
      : edge_(edge), profile_(profile), prior_(prior), centre_(prior.weight_mean) {
    const double precision = 1 / prior.weight_variance;
    double curvature = precision;
    for (int iteration = 0; iteration < kMaxNewtonSteps; ++iteration) {
      const double w = std::exp(centre_);
      const Derivatives at = profile.derivatives(w);
      const double slope = w * at.slope - precision * (centre_ - prior.weight_mean);
      curvature = precision + w * w * at.curvature + std::max(-w * at.slope, 0.0);
      centre_ += std::clamp(slope / curvature, -1.0, 1.0);
      if (slope * slope < curvature) break;  // within a standard deviation
    }
    width_ = kWidth / std::sqrt(curvature);
  }

  Offer draw(Draws& draws) const {
    const double u = draws.uniform();
    const double log_weight = centre_ + width_ * std::log(u / (1 - u));
    return offer(std::exp(log_weight), log_weight, std::log(u * (1 - u) / width_));
  }

  Offer at(double weight) const {
    const double log_weight = std::log(weight);
    const double distance = std::abs(log_weight - centre_) / width_;
    const double sum = 1 + std::exp(-distance);
    return offer(weight, log_weight, -distance - std::log(sum * sum * width_));
  }

 private:
  static constexpr int kMaxNewtonSteps = 30;
  static constexpr double kWidth = 0.6;  // of the logistic that is nearest a standard normal

  Offer offer(double weight, double log_weight, double log_density) const {
    return {weight, profile_(weight) + prior_.log_odds(edge_, log_weight) - log_density};
  }

  const Candidate& edge_;
  Profile profile_;
  const Prior& prior_;
  double centre_;
  double width_;
};

}  // namespace fiedler::sampler
