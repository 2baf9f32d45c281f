#include "fiedler/solvers/newton/flips.hpp"

#include <algorithm>
#include <utility>

#include "fiedler/objective/edge_moves.hpp"

namespace fiedler {

// Both signs are added to the graph without the edge. By Sherman and Morrison its covariance is
// Σ + w·ΣbbᵀΣ/(1 − wr), and the two signs' vectors have bᵀΣb′ = Σ_ii − Σ_jj. λ₂ counts as linear.
std::vector<Flip> promising_flips(const Point& point, const Problem& problem,
                                  const PairCosts& costs) {
  const double beta = problem.coefficients.beta;
  std::vector<Flip> flips;
  for (Index e = 0; problem.is_signed && e < point.graph.size(); ++e) {
    const Edge edge = point.graph.edges[e];
    const double w = point.graph.weights[e];
    const double remainder = 1 - w * point.resistance(edge);
    if (w == 0 || remainder <= 0) continue;
    const double across = point.covariance(edge.i, edge.i) - point.covariance(edge.j, edge.j);
    const double own_resistance = point.resistance(edge) / remainder;
    const double other_resistance =
        point.resistance(flipped(edge)) + w * across * across / remainder;
    const double reward = problem.coefficients.gamma * point.fiedler.slope(edge);
    const double own_cost = point.costs[e] - reward;
    const double other_cost = costs(flipped(edge)) - reward;
    if (other_resistance <= other_cost) continue;

    const double own_weight = best_new_weight(own_cost, own_resistance, beta);
    const double weight = best_new_weight(other_cost, other_resistance, beta);
    const double gain = gain_on_addition(weight, other_cost, other_resistance, beta) -
                        gain_on_addition(own_weight, own_cost, own_resistance, beta);
    if (gain > 0) flips.push_back({e, weight, gain});
  }
  std::ranges::sort(flips, {}, [](const Flip& flip) { return std::pair(-flip.gain, flip.edge); });
  return flips;
}

}  // namespace fiedler
