#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

#include "fiedler/runtime/random.hpp"

namespace fiedler::sampler {

// One chain's random numbers. The standard distributions differ from one library to the next.
class Draws {
 public:
  explicit Draws(Random random) : random_(random) {}

  // Never 0 or 1.
  double uniform() { return 0x1p-52 * (static_cast<double>(random_.bits(counter_++) >> 12) + 0.5); }

  // Box and Muller's transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  double gumbel() { return -std::log(-std::log(uniform())); }

  // Of unit scale, for a shape of 1 or more (Marsaglia and Tsang 2000, ACM TOMS 26:363).
  double gamma(double shape) {
    const double d = shape - 1.0 / 3;
    while (true) {
      const double x = normal();
      const double root = 1 + x / std::sqrt(9 * d);
      const double v = root * root * root;
      if (v > 0 && accepts(x * x / 2 + d * (1 - v + std::log(v)))) return d * v;
    }
  }

  // Metropolis's rule. NaN is refused.
  bool accepts(double log_ratio) { return log_ratio >= 0 || uniform() < std::exp(log_ratio); }

 private:
  Random random_;
  std::uint64_t counter_ = 0;
};

}  // namespace fiedler::sampler
