#pragma once

#include <array>
#include <cmath>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

// The likelihood of each node given its neighbours, multiplied over the nodes (Besag 1975, The
// Statistician 24:179). It needs no inverse. Each edge is counted at both ends, so it is taken to
// the power ½. With y = Dx and the residuals e = Θy, its logarithm is
//   (K/4) Σᵢ (log Θᵢᵢdᵢ² − mean(eᵢ²) / Θᵢᵢ).
// The members mean what ExactLikelihood's do.
class PseudoLikelihood {
 public:
  // One end of an absent edge. A weight w adds w·z to its residual, where z = yᵢ − s·yⱼ.
  struct End {
    double diagonal;  // Θᵢᵢ
    double excess;    // mean((eᵢ − Θᵢᵢ z)²)
  };

  struct Profile {
    double operator()(double w) const {
      double growth = 1;
      double fall = -2 * cost;
      for (const auto [diagonal, excess] : ends) {
        growth *= 1 + w / diagonal;
        fall += excess / (diagonal * (diagonal + w));
      }
      return quarter * (std::log(growth) + w * fall);
    }
    Derivatives derivatives(double w) const {
      Derivatives sum{-2 * cost, 0};
      for (const auto [diagonal, excess] : ends) {
        const double variance = 1 / (diagonal + w);
        sum.slope += variance * (1 + excess * variance);
        sum.curvature += variance * variance * (1 + 2 * excess * variance);
      }
      return {quarter * sum.slope, quarter * sum.curvature};
    }

    double quarter;
    double cost;
    std::array<End, 2> ends;
  };

  explicit PseudoLikelihood(const Model& model) : model_(model) {}

  void reset(const State& state, const SparsePrecision& precision);

  Profile profile(const Candidate& edge, double weight, const State& state) const;
  void change_weight(const Candidate& edge, double from, double to, const Profile& profile,
                     const State& state);

  ScaleProfile scale_profile(Node i, const State& state, const SparsePrecision& precision) const;
  void change_scale(Node i, double change, const SparsePrecision& precision);

  double alpha_gain(double change, const State& state, const SparsePrecision& precision);

 private:
  double product(Node i, Node j, double entry, const State& state) const;
  void add_to_residual(Node i, Node j, double amount);
  void measure(const State& state, const SparsePrecision& precision);

  const Model& model_;
  NodeMatrix residuals_;  // ΘD · factor
  Vector diagonal_;       // Θᵢᵢ
  Vector squares_;        // mean(eᵢ²)
  Vector products_;       // mean(eᵢyᵢ)
};

}  // namespace fiedler::sampler
