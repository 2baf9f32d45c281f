#include "fiedler/networks/open_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <tuple>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/linalg/pack.hpp"
#include "fiedler/networks/bound.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

// Scoring a pair costs little beside a fit of the model, so many are proposed of each kind.
constexpr Index kMixtures = 32;
constexpr Index kLeastProposals = 2048;
constexpr Index kProposalsPerEdge = 8;

// Consecutive random numbers.
class PairDraws {
 public:
  explicit PairDraws(const Random& random) : random_(random) {}

  double uniform() { return random_.uniform(counter_++); }
  Index below(Index limit) { return static_cast<Index>(random_.bits(counter_++) % limit); }

 private:
  Random random_;
  std::uint64_t counter_ = 0;
};

// The most extreme nodes are often leaves, whose resistance wastes part of a new edge. The rank of
// each end is therefore drawn from a wide range, uniformly in its logarithm.
void add_distant_pairs(const Spectrum& spectrum, Index count, PairDraws& draws,
                       std::vector<Edge>& pairs) {
  const Node n_nodes = spectrum.vectors.rows();
  const Index depth = std::min<Index>(n_nodes / 4, count / 4);
  Matrix coefficients(spectrum.size(), kMixtures);
  for (double& coefficient : coefficients.reshaped()) coefficient = draws.uniform() - 0.5;
  const Vector emphasis = spectrum.values[0] / spectrum.values.array();
  const Matrix mixtures = combine(spectrum.vectors, emphasis.asDiagonal() * coefficients);
  std::vector<Node> order = all_nodes(n_nodes);
  for (const auto& mixture : mixtures.colwise()) {
    checkpoint();
    const auto key = [&](Node v) { return std::pair(mixture[v], v); };
    std::ranges::partial_sort(order, order.begin() + depth, {}, key);
    std::ranges::partial_sort(order.rbegin(), order.rbegin() + depth, order.rend() - depth,
                              std::greater(), key);
    const auto rank = [&] { return static_cast<Index>(std::pow(depth, draws.uniform())) - 1; };
    for (Index k = 0; k < count / kMixtures; ++k) {
      const Node low = order[rank()];
      pairs.push_back(edge_between(low, order[n_nodes - 1 - rank()]));
    }
  }
}

// Each pair is a chosen edge whose ends have taken a short random walk.
void add_nearby_pairs(const Multigraph& graph, const Incidence& incidence, Index n_fixed,
                      Index count, PairDraws& draws, std::vector<Edge>& pairs) {
  constexpr Index kMostWalkSteps = 6;
  const auto walk = [&](Node node) {
    for (Index steps = draws.below(kMostWalkSteps + 1); steps > 0; --steps) {
      const Index first = incidence.start[node];
      node = incidence.neighbour[first + draws.below(incidence.start[node + 1] - first)];
    }
    return node;
  };
  for (Index k = 0; k < count && graph.size() > n_fixed; ++k) {
    const Edge edge = graph.edges[n_fixed + draws.below(graph.size() - n_fixed)];
    const Node first = walk(edge.i);
    pairs.push_back(edge_between(first, walk(edge.j)));
  }
}

}  // namespace

std::vector<Edge> links_between_components(const Multigraph& graph) {
  DisjointSets sets = components(graph);
  const Vector degrees = weighted_degrees(graph);
  std::vector<Node> sizes(graph.n_nodes);
  for (Node v = 0; v < graph.n_nodes; ++v) ++sizes[sets.find(v)];
  std::vector<Node> order = all_nodes(graph.n_nodes);
  std::ranges::sort(order, {}, [&](Node v) {
    const Node root = sets.find(v);
    return std::tuple(-sizes[root], root, -degrees[v], v);
  });
  const Node largest = sizes[sets.find(order[0])];
  std::vector<Edge> links;
  for (Node first = largest; first < graph.n_nodes; first += sizes[sets.find(order[first])]) {
    links.push_back(edge_between(order[links.size() % largest], order[first]));
  }
  return links;
}

void propose_pairs(Design& design, const Spectrum& spectrum, Index count, double weight,
                   const Random& random) {
  Multigraph graph = scaled(design.choice.graph, design.present);
  const Incidence incidence(graph.n_nodes, graph.edges);
  const Index n_proposals = std::max(kLeastProposals, kProposalsPerEdge * count);
  PairDraws draws(random);
  std::vector<Edge> pairs;
  add_distant_pairs(spectrum, n_proposals, draws, pairs);
  add_nearby_pairs(graph, incidence, design.choice.n_fixed, n_proposals, draws, pairs);
  for (Index k = 0; k < n_proposals; ++k) {
    const Node first = draws.below(graph.n_nodes);
    pairs.push_back(edge_between(first, draws.below(graph.n_nodes)));
  }

  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  std::erase_if(pairs, [&](Edge pair) {
    const auto first = incidence.neighbour.begin() + incidence.start[pair.i];
    const auto last = incidence.neighbour.begin() + incidence.start[pair.i + 1];
    return pair.i == pair.j || std::find(first, last, pair.j) != last;
  });
  const Index n_present = graph.size();
  design.choice.graph = joined(graph, with_weight(graph.n_nodes, std::move(pairs), weight));
  design.present = Vector::Zero(design.choice.graph.size());
  design.present.head(n_present).setOnes();
}

// Let θ₁ ≤ θ₂ ≤ ... be the Ritz values of the graph on any subspace orthogonal to 1, with Ritz
// vectors V. Three bounds hold for k new edges of weight w:
// 1. λ₂ ≤ θₖ₊₁, because an update of rank k moves each eigenvalue past at most k others.
// 2. λ₂ ≤ (θ₁ + ... + θⱼ + k·w·D²)/j, where D bounds the distance between rows of the first j
//    columns of V. This is the dual bound for Z = VVᵀ/j.
// 3. λ₂ is at most the mean of the N − 1 eigenvalues, which is 2·Σw/(N − 1).
double bound_on_additions(const Multigraph& given, Index n_new, double weight,
                          const Random& random) {
  const double unit = std::max(weight, given.size() > 0 ? given.weights.maxCoeff() : 0);
  const Multigraph graph{given.n_nodes, given.edges, given.weights / unit};
  constexpr Index kMostModes = 48;
  constexpr Index kSpareModes = 8;  // the last Ritz values of a subspace are the least accurate
  constexpr int kSubspaceSteps = 4;
  const Index n_modes = round_up(std::min(n_new + kSpareModes, kMostModes), 4);
  Spectrum ritz;
  if (graph.n_nodes <= 4 * n_modes) {
    ritz = whole_spectrum(graph);
  } else {
    // The solver needs a connected graph. Weak links change the subspace little.
    constexpr double kWeakLink = 1e-3;
    const Multigraph connected = joined(
        graph,
        with_weight(graph.n_nodes, links_between_components(graph), kWeakLink * weight / unit));
    LaplacianSolver solver;
    solver.factorise(connected, Vector::Ones(connected.size()), random.stream(0));
    NodeMatrix basis = solver.lowest_modes(n_modes, kSubspaceSteps, random.stream(1)).vectors;
    const Incidence incidence(graph.n_nodes, graph.edges);
    NodeMatrix residuals;
    ritz = rayleigh_ritz({incidence, graph.weights, Signs::kIgnored}, std::move(basis), n_modes,
                         residuals);
  }

  const double added = n_new * weight / unit;
  double bound = 2 * (graph.weights.sum() + added) / (graph.n_nodes - 1);
  if (n_new < ritz.size()) bound = std::min(bound, ritz.values[n_new]);
  Vector squared_radii = Vector::Zero(graph.n_nodes);
  for (Index j = 1; j <= ritz.size(); ++j) {
    squared_radii += ritz.vectors.col(j - 1).cwiseAbs2();
    Vector radii = squared_radii.cwiseSqrt();
    std::ranges::nth_element(radii, radii.begin() + 1, std::greater());
    const double diameter = radii[0] + radii[1];
    bound = std::min(bound, (ritz.values.head(j).sum() + added * diameter * diameter) / j);
  }
  // The error of a Ritz value is relative to the largest one.
  return unit * (bound + kRoundingAllowance * ritz.values.maxCoeff());
}

}  // namespace fiedler
