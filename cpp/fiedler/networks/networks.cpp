#include "fiedler/networks/networks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/networks/open_pairs.hpp"
#include "fiedler/networks/relaxation.hpp"

namespace fiedler {
namespace {

constexpr int kMostPatience = 80;

// Rounds of exchange cost little on a small graph, where a single edge also matters most.
int patience_for(const Multigraph& graph) {
  constexpr Index kEdgesInIdleRounds = 15'000;
  return std::clamp<Index>(kEdgesInIdleRounds / graph.size(), 2, kMostPatience);
}

// After the relaxation, the exchange only corrects details.
ExchangeEffort effort_after_relaxation(const Multigraph& graph) {
  return {.n_modes = 12, .n_probes = 12, .patience = patience_for(graph)};
}

// Without a list of candidates there is no relaxation, and the exchange does all the work.
ExchangeEffort effort_alone(const Multigraph& graph) {
  return {
      .n_modes = 24, .n_probes = 32, .patience = std::min(8 * patience_for(graph), kMostPatience)};
}

void check_budget(const EdgeChoice& choice) {
  if (choice.budget < 0 || choice.budget > choice.n_free()) {
    throw std::invalid_argument("the number of edges must lie between those fixed and all edges");
  }
  if (components(choice.graph).count() > 1) {
    throw std::invalid_argument("the edges cannot connect the graph");
  }
  DisjointSets fixed(choice.graph.n_nodes);
  for (Index e = 0; e < choice.n_fixed; ++e) fixed.unite(choice.graph.edges[e]);
  if (choice.budget < fixed.count() - 1) {
    throw std::invalid_argument("so few edges cannot connect the graph");
  }
}

// Renumbers the nodes so that neighbours are close in memory, and sorts the free edges to match.
// Returns the new number of each node. Free edge e was at the position origins[e].
std::vector<Node> localise(EdgeChoice& choice, std::vector<Index>& origins) {
  Multigraph& graph = choice.graph;
  std::vector<Node> label = positions_in(forest_order(graph, graph.weights));
  for (Edge& edge : graph.edges) edge = edge_between(label[edge.i], label[edge.j]);
  origins.resize(graph.size());
  std::iota(origins.begin(), origins.end(), 0);
  std::ranges::sort(origins.begin() + choice.n_fixed, origins.end(), {},
                    [&](Index e) { return std::tuple(graph.edges[e].i, graph.edges[e].j, e); });
  graph = subgraph(graph, origins);
  return label;
}

// Solves the choice. The result has the positions of all its edges, the fixed ones included.
Selection choose_edges(EdgeChoice choice, const Random& random) {
  check_budget(choice);
  const double unit = unit_of_weight(choice.graph);
  choice.graph.weights /= unit;
  std::vector<Index> origins;
  const std::vector<Node> label = localise(choice, origins);

  DualBound bound(choice);
  Design design{choice, Vector::Ones(choice.graph.size())};
  Spectrum spectrum;
  if (choice.budget == 0) {
    design.present.tail(choice.n_free()).setZero();
  } else if (choice.budget < choice.n_free()) {
    LaplacianSolver solver(choice.graph);
    design.present = relax_and_round(choice, solver, bound, random.stream(0));
    spectrum = exchange_edges(design, solver, {}, bound.value(),
                              effort_after_relaxation(choice.graph), random.stream(1));
  }

  Selection result;
  result.fiedler = connected_fiedler_pair(scaled(choice.graph, design.present), spectrum);
  bound.tighten(slopes_of(choice.graph, result.fiedler.vector));
  result.fiedler.value *= unit;
  result.fiedler.vector = Vector(result.fiedler.vector(label));
  result.upper_bound =
      std::max((1 + kRoundingAllowance) * unit * bound.value(), result.fiedler.value);
  for (Index e = 0; e < choice.graph.size(); ++e) {
    if (design.present[e] > 0) result.indices.push_back(origins[e]);
  }
  std::ranges::sort(result.indices);
  return result;
}

// The pairs that have no edge, if there are few enough to list, and otherwise nothing. A list is
// short if it is not much longer than the result. Without one, most random pairs have no edge.
std::optional<std::vector<Edge>> absent_pairs_if_few(const Multigraph& graph, Index n_new) {
  constexpr Index kFewPairs = Index{kWholeSpectrumUpTo} * (kWholeSpectrumUpTo - 1) / 2;
  const Index n_pairs = Index{graph.n_nodes} * (graph.n_nodes - 1) / 2;
  if (n_pairs > std::max(kFewPairs, 4 * (graph.size() + n_new))) return std::nullopt;
  Eigen::MatrixX<bool> is_edge = Eigen::MatrixX<bool>::Zero(graph.n_nodes, graph.n_nodes);
  for (const Edge edge : graph.edges) is_edge(edge.i, edge.j) = is_edge(edge.j, edge.i) = true;
  std::vector<Edge> pairs;
  for (Node i = 0; i < graph.n_nodes; ++i) {
    for (Node j = i + 1; j < graph.n_nodes; ++j) {
      if (!is_edge(j, i)) pairs.push_back({i, j});
    }
  }
  return pairs;
}

}  // namespace

Selection sparsify(const Multigraph& graph, Index n_edges, const std::vector<Index>& keep,
                   std::uint64_t seed) {
  check_multigraph(graph);
  std::vector<bool> is_kept(graph.size());
  for (const Index e : keep) {
    if (e < 0 || e >= graph.size())
      throw std::invalid_argument("keep must hold positions of edges");
    is_kept[e] = true;
  }
  std::vector<Index> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index e) { return std::pair(!is_kept[e], e); });
  const Index n_fixed = std::count(is_kept.begin(), is_kept.end(), true);

  Selection result =
      choose_edges({subgraph(graph, order), n_fixed, n_edges - n_fixed}, Random(seed));
  for (Index& e : result.indices) e = order[e];
  std::ranges::sort(result.indices);
  result.graph = subgraph(graph, result.indices);
  return result;
}

Selection augment(const Multigraph& graph, Index n_new, const Multigraph& candidates,
                  std::uint64_t seed) {
  check_multigraph(graph);
  const Multigraph all = joined(graph, candidates);
  check_multigraph(all);
  const Random random(seed);
  Selection result = choose_edges({all, graph.size(), n_new}, random);
  result.graph = subgraph(all, result.indices);
  result.indices.erase(result.indices.begin(), result.indices.begin() + graph.size());
  for (Index& e : result.indices) e -= graph.size();
  if (n_new > 0) {
    const double other =
        bound_on_additions(graph, n_new, candidates.weights.maxCoeff(), random.stream(2));
    result.upper_bound = std::clamp(other, result.fiedler.value, result.upper_bound);
  }
  return result;
}

Selection augment(const Multigraph& graph, Index n_new, double weight, std::uint64_t seed) {
  check_multigraph(graph);
  if (!(weight > 0 && std::isfinite(weight))) {
    throw std::invalid_argument("the weight must be positive and finite");
  }
  auto pairs = n_new > 0 ? absent_pairs_if_few(graph, n_new) : std::vector<Edge>();
  if (pairs) {
    Selection result =
        augment(graph, n_new, with_weight(graph.n_nodes, std::move(*pairs), weight), seed);
    result.indices.clear();
    return result;
  }

  const Multigraph links = with_weight(graph.n_nodes, links_between_components(graph), weight);
  if (n_new < links.size()) throw std::invalid_argument("so few edges cannot connect the graph");
  Design design{{joined(graph, links), graph.size(), n_new},
                Vector::Ones(graph.size() + links.size())};
  const double unit = unit_of_weight(design.choice.graph);
  design.choice.graph.weights /= unit;
  const Proposer propose = [&](Design& changed, const Spectrum& spectrum, Index count,
                               const Random& stream) {
    propose_pairs(changed, spectrum, count, weight / unit, stream);
  };
  const Random random(seed);
  const double bound = bound_on_additions(graph, n_new, weight, random.stream(2));
  LaplacianSolver solver;
  const Spectrum spectrum = exchange_edges(design, solver, propose, bound / unit,
                                           effort_alone(design.choice.graph), random.stream(1));

  Selection result;
  result.graph = scaled(design.choice.graph, design.present);
  result.fiedler = connected_fiedler_pair(result.graph, spectrum);
  result.graph.weights *= unit;
  result.fiedler.value *= unit;
  result.upper_bound = std::max(bound, result.fiedler.value);
  return result;
}

}  // namespace fiedler
