#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace fiedler {

// Exact changes of h, without its Fiedler term, when one edge of cost c and resistance r moves.
// They follow from det(Θ + t·bbᵀ) = det Θ · (1 + t·r).

inline double loss_on_removal(double weight, double cost, double resistance, double beta) {
  const double leverage = weight * resistance;
  if (leverage >= 1) return std::numeric_limits<double>::infinity();
  return -weight * cost - std::log1p(-leverage) - beta / 2 * weight * weight;
}

// The best weight of an absent edge: the positive root of c − r/(1 + t·r) + βt.
inline double best_new_weight(double cost, double resistance, double beta) {
  const double violation = std::max(resistance - cost, 0.0);
  const double linear = beta + cost * resistance;
  return 2 * violation / (linear + std::sqrt(linear * linear + 4 * beta * resistance * violation));
}

inline double gain_on_addition(double weight, double cost, double resistance, double beta) {
  return std::log1p(weight * resistance) - weight * cost - beta / 2 * weight * weight;
}

// α after a Newton step. A fall follows the curve that is exact for aα − log α, and stays positive.
inline double moved_alpha(double alpha, double change) {
  return change >= 0 ? alpha + change : alpha / (1 - change / alpha);
}

}  // namespace fiedler
