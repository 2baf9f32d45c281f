#include "fiedler/networks/cut.hpp"

#include <algorithm>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/spectral/lanczos.hpp"
#include "fiedler/spectral/sweep_cut.hpp"

namespace fiedler {
namespace {

// The Laplacian in which the weights of parallel edges are added.
SparseMatrix summed_laplacian(const Multigraph& graph) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(2 * graph.size() + graph.n_nodes);
  for (Index e = 0; e < graph.size(); ++e) {
    entries.emplace_back(graph.edges[e].i, graph.edges[e].j, -graph.weights[e]);
    entries.emplace_back(graph.edges[e].j, graph.edges[e].i, -graph.weights[e]);
  }
  const Vector degrees = weighted_degrees(graph);
  for (Node v = 0; v < graph.n_nodes; ++v) entries.emplace_back(v, v, degrees[v]);
  SparseMatrix laplacian(graph.n_nodes, graph.n_nodes);
  laplacian.setFromTriplets(entries.begin(), entries.end());
  return laplacian;
}

}  // namespace

// LOBPCG is fast where λ₂ is small. On a large expander, λ₂ is large but lies very close to the
// next eigenvalues, and the longer recurrence of the Lanczos method may succeed where LOBPCG has
// not.
Eigenpair connected_fiedler_pair(const Multigraph& graph, const Spectrum& guess) {
  constexpr double kResidualInDegrees = 1e-8;
  constexpr Index kMostLanczosProducts = 10'000;
  Eigenpair pair = fiedler_pair(graph, guess);
  if (pair.converged) return pair;
  const auto lowest =
      lowest_eigenpairs(summed_laplacian(graph), 1, kResidualInDegrees, kMostLanczosProducts);
  if (!lowest || lowest->values[0] > (1 + kResidualInDegrees) * pair.value) return pair;
  return {lowest->values[0], lowest->vectors.col(0)};
}

FiedlerCut fiedler_cut(const Multigraph& graph) {
  check_multigraph(graph);
  const double unit = unit_of_weight(graph);
  const Multigraph normalised{graph.n_nodes, graph.edges, graph.weights / unit};
  const bool is_connected = components(graph).count() == 1;
  FiedlerCut result;
  if (is_connected) result.fiedler = connected_fiedler_pair(normalised);
  result.fiedler.value *= unit;
  const SparseMatrix laplacian = summed_laplacian(normalised);
  const Cut cut =
      is_connected ? sweep_cut(laplacian, result.fiedler.vector, 1) : cheeger_cut(laplacian);

  const bool first_is_smaller = cut.size <= graph.n_nodes - cut.size;
  result.side.assign(graph.n_nodes, !first_is_smaller);
  for (Node k = 0; k < cut.size; ++k) result.side[cut.order[k]] = first_is_smaller;
  // The sweep's running sum loses a light cut among heavy edges, so the ratio is summed again.
  for (Index e = 0; e < graph.size(); ++e) {
    const Edge edge = graph.edges[e];
    if (result.side[edge.i] != result.side[edge.j]) result.ratio += graph.weights[e];
  }
  result.ratio /= std::min(cut.size, graph.n_nodes - cut.size);

  // The sign of the vector is fixed so that it is higher on the marked side.
  Vector& vector = result.fiedler.vector;
  if (is_connected) {
    if (first_is_smaller) vector = -vector;
  } else {
    vector.resize(graph.n_nodes);
    for (Node v = 0; v < graph.n_nodes; ++v) vector[v] = result.side[v] ? 1 : 0;
    vector.array() -= vector.mean();
    vector.normalize();
  }
  return result;
}

}  // namespace fiedler
