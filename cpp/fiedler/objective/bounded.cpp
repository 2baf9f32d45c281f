#include "fiedler/objective/bounded.hpp"

#include <stdexcept>
#include <string>

#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {

void check_bounded(const Problem& problem, const Graph& graph, const Vector& costs,
                   const Spectrum& spectrum) {
  const double gamma = problem.coefficients.gamma;
  if (problem.coefficients.beta > 0) return;
  if ((costs.array() < 1e-12).any()) {
    throw std::invalid_argument(
        std::string("with beta=0 the objective has no minimum: two nodes are equal") +
        (problem.is_signed ? " or opposite" : "") +
        " to six digits, so the edge between them can grow for ever; remove one of them or make "
        "beta positive");
  }
  if (gamma == 0 || spectrum.size() == 0) return;
  const double price = costs.dot(graph.weights);
  // A tracked λ₂ can be too high, so it only says when to compute the true one.
  if (price > 0 && price <= gamma * spectrum.values[0] &&
      price <= gamma * fiedler_pair(graph, spectrum).value) {
    throw std::invalid_argument(
        "with beta=0 the objective has no minimum: gamma is too large for the scale of the data, "
        "so heavier edges always gain more than they cost; lower gamma or make beta positive");
  }
}

void throw_singular() {
  throw std::invalid_argument(
      "the weights span more orders of magnitude than double precision holds, so the model is "
      "singular; raise alpha or beta, or use standardize=True");
}

}  // namespace fiedler
