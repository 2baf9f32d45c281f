#include "fiedler/solvers/descent/soft_penalty.hpp"

#include <algorithm>
#include <utility>

#include "fiedler/spectral/low_spectrum.hpp"

namespace fiedler {
namespace {

constexpr double kTemperature = 0.02;   // as a share of λ₂
constexpr Index kTracked = 12;          // eigenpairs: λ₂ is often repeated several times
constexpr int kProductsARenewal = 300;  // the next renewal goes on from there

}  // namespace

bool SoftPenalty::follow(const Graph& graph, Edge edge, double amount) {
  if (gamma_ == 0) return false;
  const NodeMatrix& vectors = fiedler_.spectrum().vectors;
  value_slack_ -= amount * (vectors.row(edge.i) - vectors.row(edge.j)).array().square().transpose();
  degree_slack_[edge.i] -= amount;
  degree_slack_[edge.j] -= amount;
  if (std::min({value_slack_.minCoeff(), degree_slack_[edge.i], degree_slack_[edge.j]}) > 0) {
    return false;
  }
  settle(graph);
  return true;
}

void SoftPenalty::settle(const Graph& graph) {
  if (gamma_ == 0) return;
  const double earlier = kTemperature * fiedler_.lowest();
  Spectrum spectrum =
      track_low_spectrum(graph, Incidence(graph.n_nodes, graph.edges), fiedler_.spectrum(),
                         kTracked, {earlier / 10, 4 * earlier, kProductsARenewal});
  const Eigen::ArrayXd degrees = weighted_degrees(graph);
  const double lowest = spectrum.values[0];
  const double temperature = kTemperature * std::max(lowest, 1e-9 * degrees.minCoeff());
  value_slack_ = temperature / 2 + (spectrum.values.array() - lowest) / 4;
  degree_slack_ = temperature / 2 + (degrees - lowest).max(0.0) / 4;
  fiedler_ = SoftFiedler(std::move(spectrum), temperature, graph);
}

}  // namespace fiedler
