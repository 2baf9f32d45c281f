#include "fiedler/spectral/low_spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/random.hpp"

namespace fiedler {
namespace {

constexpr Node kWholeUpTo = 40;  // nodes; so far a whole decomposition is the faster

// T_degree((L − centre)/radius) · block, which stays below 1 on [centre − radius, centre + radius].
NodeMatrix chebyshev_filter(const LaplacianOperator<double>& laplacian, NodeMatrix block,
                            double centre, double radius, int degree) {
  NodeMatrix older = NodeMatrix::Zero(block.rows(), block.cols());
  NodeMatrix image(block.rows(), block.cols());
  for (int k = 0; k < degree; ++k) {
    checkpoint();
    const double gain = (k == 0 ? 1 : 2) / radius;
    parallel_ranges(block.rows(), 512, [&](Index begin, Index end) {
      laplacian.apply_rows(block, image, begin, end);
      const auto rows = [&](NodeMatrix& m) { return m.middleRows(begin, end - begin); };
      rows(older) = gain * (rows(image) - centre * rows(block)) - rows(older);
    });
    block.swap(older);
  }
  return block;
}

// An eigenvalue is within ‖r‖ of a Ritz value, and within ‖r‖²/gap once it stands apart.
double largest_error(const Spectrum& ritz, const Vector& residuals, double window) {
  const double top = ritz.values[ritz.size() - 1];
  double error = 0;
  for (Index k = 0; k < ritz.size() - 2 && ritz.values[k] <= ritz.values[0] + window; ++k) {
    const double gap = top - ritz.values[k];
    error = std::max(error, residuals[k] * (residuals[k] < gap ? residuals[k] / gap : 1));
  }
  return error;
}

}  // namespace

Spectrum track_low_spectrum(const Graph& graph, const Incidence& incidence,
                            const Spectrum& previous, Index count, const TrackingGoal& goal) {
  if (graph.n_nodes <= kWholeUpTo || 4 * count > graph.n_nodes) return whole_spectrum(graph);

  const LaplacianOperator<double> laplacian(incidence, graph.weights, Signs::kIgnored);
  const Vector degrees = weighted_degrees(graph);
  double ceiling = 0;  // λ_max ≤ max over edges of d_i + d_j
  for (Index e = 0; e < graph.size(); ++e) {
    const auto [i, j, sign] = graph.edges[e];
    if (graph.weights[e] > 0) ceiling = std::max(ceiling, degrees[i] + degrees[j]);
  }

  NodeMatrix basis = previous.vectors;
  if (previous.size() != count) {
    const Index kept = std::min(previous.size(), count);
    basis = Random(count).block(graph.n_nodes, count);
    if (kept > 0) basis.leftCols(kept) = previous.vectors.leftCols(kept);
  }
  for (int products = 0;;) {
    NodeMatrix residuals;
    Spectrum ritz = rayleigh_ritz(laplacian, std::move(basis), count, residuals);
    const Vector norms = residuals.colwise().norm();
    // One pass is always made: a small residual does not show that a lower vector is missing.
    const bool accurate = products > 0 && largest_error(ritz, norms, goal.window) <= goal.accuracy;
    if (accurate || products >= goal.max_products || ceiling == 0) return ritz;

    const double cutoff = std::max(ritz.values[count - 1] + norms[0], 1e-9 * ceiling);
    const double top = std::max(ceiling, 1.5 * cutoff);
    const double centre = (top + cutoff) / 2;
    const double radius = (top - cutoff) / 2;
    const auto growth = [&](double value) {
      return std::acosh(std::max((centre - value) / radius, 1 + 1e-12));
    };
    // Enough to lift λ₂ thirtyfold, but no vector so far that the block would lose its rank.
    const double wanted = std::min(4 / growth(ritz.values[0]), 10 / growth(0));
    const int degree = static_cast<int>(
        std::clamp<double>(wanted, 1, std::min(goal.max_products - products, 200)));
    basis = chebyshev_filter(laplacian, std::move(ritz.vectors), centre, radius, degree);
    products += degree;
  }
}

}  // namespace fiedler
