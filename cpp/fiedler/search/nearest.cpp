#include "fiedler/search/nearest.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <tuple>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/search/approximate.hpp"
#include "fiedler/search/partners.hpp"

namespace fiedler {
namespace {

constexpr float kNoLimit = std::numeric_limits<float>::infinity();
constexpr Index kExactQueries = 4096;  // so many cost as much as an approximate search
constexpr int kLinkTrees = 4;          // a link need not be the very cheapest

// Finds each query's cheapest partner in another group. If that would take N² steps, a few trees
// are searched first. A group for which they find no partner is then represented by its root alone.
Shortlists partners_outside(const PairScore& score, const Problem& problem,
                            std::vector<Node> queries, const std::vector<Node>& group) {
  Shortlists lists(score.n_nodes(), 1, kNoLimit, nullptr, &group);
  const Random random(problem.seed);
  if (problem.allowed) {
    search_partners(score, problem, random, lists);
    return lists;
  }
  if (score.n_nodes() > problem.exact_search_up_to && std::ssize(queries) > kExactQueries) {
    search_leaves(Tiles(score), kLinkTrees, random, lists);
    std::vector<bool> served(group.size());
    for (const Node i : queries) {
      if (lists.partner(i, 0) >= 0) served[group[i]] = true;
    }
    std::erase_if(queries, [&](Node i) { return i != group[i] || served[i]; });
  }
  search_partners_of(score, queries, lists);
  return lists;
}

}  // namespace

Graph nearest_neighbours(const Problem& problem, Index count) {
  const Phase phase("search");
  const Node n = problem.moments.n_nodes();
  Shortlists nearest(n, count, kNoLimit);
  search_partners(cost_score(problem), problem, Random(problem.seed), nearest);
  return make_graph(n, nearest.candidates());
}

double typical_cost(const Problem& problem, Index most) {
  const Moments& moments = problem.moments;
  constexpr Index kNearest = 6;  // about the neighbours of a node in a sparse graph
  const Node n = moments.n_nodes();
  std::vector<Node> queries(std::min<Index>(n, most));
  for (Index q = 0; q < std::ssize(queries); ++q) {
    queries[q] = static_cast<Node>((2 * q + 1) * n / (2 * std::ssize(queries)));
  }
  const PairScore score = cost_score(problem);
  // Twice as many are listed as are needed, since the search ranks in single precision.
  Shortlists lists(n, 2 * kNearest, kNoLimit);
  search_partners_of(score, queries, lists);

  std::vector<double> means;
  for (const Node i : queries) {
    std::vector<double> costs;
    for (const Edge edge : lists.edges_at(i)) costs.push_back(moments.cost(edge));
    std::ranges::sort(costs);
    costs.resize(std::min(std::ssize(costs), kNearest));
    const double mean = std::accumulate(costs.begin(), costs.end(), 0.0) / std::ssize(costs);
    // Copies of a node say nothing about the scale, so its distance from the centre is used.
    const double from_middle = score.points.col(i).squaredNorm();
    const double size = mean > 1e-10 * from_middle ? mean : from_middle;
    if (size > 1e-24 * moments.factor.row(i).squaredNorm()) means.push_back(size);
  }
  if (means.empty()) return moments.trace() / n;
  std::ranges::sort(means);
  // Weights reach 1/c̄, and must stay within double precision of those of an average pair.
  const double average = 2 * (score.points.cast<double>().squaredNorm() + moments.noise.sum()) / n;
  return std::max((means[(means.size() - 1) / 2] + means[means.size() / 2]) / 2, 1e-10 * average);
}

// Borůvka's rounds, in which the largest component need not search.
std::vector<Edge> cheapest_links(const Graph& graph, const Problem& problem) {
  DisjointSets sets = components(graph);
  if (sets.count() == 1) return {};
  const Phase phase("links");
  const PairScore score = cost_score(problem);
  std::vector<Edge> links;
  while (sets.count() > 1) {
    std::vector<Node> group(graph.n_nodes);
    std::vector<Node> sizes(graph.n_nodes);
    for (Node i = 0; i < graph.n_nodes; ++i) ++sizes[group[i] = sets.find(i)];
    const auto largest = std::ranges::max_element(sizes) - sizes.begin();
    std::vector<Node> queries;
    for (Node i = 0; i < graph.n_nodes; ++i) {
      if (group[i] != largest) queries.push_back(i);
    }

    const Shortlists lists = partners_outside(score, problem, queries, group);
    std::vector<std::tuple<double, Node, Edge>> offers;
    for (const Node i : queries) {
      for (const Edge edge : lists.edges_at(i))
        offers.emplace_back(problem.moments.cost(edge), i, edge);
    }
    if (offers.empty()) throw std::invalid_argument("the allowed pairs cannot connect the nodes");
    std::ranges::sort(offers);
    std::vector<bool> served(graph.n_nodes);
    for (const auto& [cost, node, edge] : offers) {
      if (served[group[node]]) continue;
      served[group[node]] = true;
      if (sets.unite(edge)) links.push_back(edge);
    }
  }
  return links;
}

}  // namespace fiedler
