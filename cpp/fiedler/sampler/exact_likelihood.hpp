#pragma once

#include <cmath>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// The Gaussian log-likelihood (K/2)(log det DΘD − tr DΘDS), through a dense inverse of Θ.
// A changed weight is a rank-one update of it. Updates wait, and are applied as one matrix product
// (McDaniel et al. 2017, J. Chem. Phys. 147:174107):  Θ⁻¹ = inverse − columns · rows.
class ExactLikelihood {
 public:
  // The log-likelihood of a weight w against none, all else fixed: (K/2)(log(1 + w·r) − w·c).
  struct Profile {
    double operator()(double w) const { return half * (std::log1p(w * resistance) - w * cost); }
    Derivatives derivatives(double w) const {
      const double r = resistance / (1 + w * resistance);
      return {half * (r - cost), half * r * r};
    }

    double half;
    double resistance;  // without the edge
    double cost;
  };

  explicit ExactLikelihood(const Model& model);

  // Starts afresh, which also drops the rounding errors of the updates.
  void reset(const State& state, const SparsePrecision& precision);

  Profile profile(const Candidate& edge, double weight, const State& state) const;
  void change_weight(const Candidate& edge, double from, double to, const Profile& profile,
                     const State& state);

  ScaleProfile scale_profile(Node i, const State& state, const SparsePrecision& precision) const;
  void change_scale(Node /*i*/, double /*change*/, const SparsePrecision& /*precision*/) {}

  // What adding `change` to α adds to the log-likelihood.
  double alpha_gain(double change, const State& state, const SparsePrecision& precision) const;

 private:
  const Model& model_;
  Matrix inverse_;
  Matrix columns_;
  Matrix rows_;  // row k is column k over divisor k
  Vector divisors_;
  Index n_waiting_ = 0;
  double log_det_ = 0;
};

}  // namespace fiedler::sampler
