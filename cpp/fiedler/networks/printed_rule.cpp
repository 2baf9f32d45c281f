#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/networks/networks.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

// ‖w·bbᵀv‖ = √2·w·|vᵢ − vⱼ|. Scores that differ only by rounding count as equal.
Index least_perturbing_edge(const Multigraph& graph, const Vector& vector) {
  constexpr double kTie = 1e-10;
  const Vector scores =
      graph.weights.cwiseProduct(squared_lengths(graph.edges, vector).cwiseSqrt());
  const double limit = scores.minCoeff() + kTie * scores.maxCoeff();
  return std::ranges::find_if(scores, [&](double score) { return score <= limit; }) -
         scores.begin();
}

}  // namespace

Selection printed_sparsify(const Multigraph& graph, Index n_edges) {
  check_multigraph(graph);
  if (n_edges < 0 || n_edges > graph.size()) {
    throw std::invalid_argument("n_edges must be between 0 and the number of edges");
  }
  const Multigraph normalised{graph.n_nodes, graph.edges, graph.weights / unit_of_weight(graph)};
  Selection result;
  std::vector<Index>& kept = result.indices;
  kept.resize(graph.size());
  std::iota(kept.begin(), kept.end(), 0);
  Spectrum guess;
  while (std::ssize(kept) > n_edges) {
    const Multigraph rest = subgraph(normalised, kept);
    // Once the graph is disconnected, v₂ is constant on each component and every score is zero.
    if (components(rest).count() > 1) break;
    const Eigenpair pair = connected_fiedler_pair(rest, guess);
    guess = {Vector::Constant(1, pair.value), pair.vector};
    kept.erase(kept.begin() + least_perturbing_edge(rest, pair.vector));
    report_progress(static_cast<double>(graph.size() - kept.size()) / (graph.size() - n_edges));
  }
  kept.erase(kept.begin(), kept.end() - n_edges);
  result.graph = subgraph(graph, kept);
  result.fiedler = fiedler_cut(result.graph).fiedler;
  result.upper_bound = std::max(fiedler_cut(graph).fiedler.value, result.fiedler.value);
  return result;
}

}  // namespace fiedler
