#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "fiedler/runtime/random.hpp"
#include "fiedler/runtime/vectorised.hpp"

namespace fiedler::sampler {

// The random numbers of one task. The standard library's distributions are not used, because their
// values differ between its implementations.
class Draws {
 public:
  explicit Draws(Random random) : random_(random) {}

  // The result is never 0 or 1.
  double uniform() { return 0x1p-52 * (static_cast<double>(random_.bits(counter_++) >> 12) + 0.5); }

  // The Box-Muller transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  // The scale is 1, and the shape is at least 1 (Marsaglia and Tsang 2000, ACM TOMS 26:363).
  double gamma(double shape) {
    const double d = shape - 1.0 / 3;
    while (true) {
      const double x = normal();
      const double root = 1 + x / std::sqrt(9 * d);
      const double v = root * root * root;
      if (v > 0 && accepts(x * x / 2 + d * (1 - v + std::log(v)))) return d * v;
    }
  }

  // The Metropolis rule. A ratio of NaN is rejected.
  bool accepts(double log_ratio) { return log_ratio >= 0 || uniform() < std::exp(log_ratio); }

  // A step x from 0 by slice sampling (Neal 2003, Annals of Statistics 31:705), at most `width`
  // long. log_gain(x) is the log density at x minus that at 0. The method needs no tuning, since
  // the cost of a width that is too large grows only with its logarithm.
  template <class LogGain>
  FIEDLER_INLINE double slice(double width, const LogGain& log_gain) {
    constexpr int kMostTrials = 64;  // the bracket has then shrunk to a point
    const double level = std::log(uniform());
    double low = -width * uniform();
    double high = low + width;
    for (int trial = 0; trial < kMostTrials; ++trial) {
      const double x = low + (high - low) * uniform();
      if (log_gain(x) > level) return x;
      (x < 0 ? low : high) = x;
    }
    return 0;
  }

  // The same for the logarithm of a variable. It calls log_gain(x, g) with g = exp(x) − 1, and
  // returns the share g by which the variable grows.
  template <class LogGain>
  FIEDLER_INLINE double slice_growth(double width, const LogGain& log_gain) {
    double growth = 0;
    const double step = slice(width, [&](double x) {
      growth = std::exp(x) - 1;
      return log_gain(x, growth);
    });
    return step == 0 ? 0 : growth;
  }

 private:
  Random random_;
  std::uint64_t counter_ = 0;
};

}  // namespace fiedler::sampler
