#include "fiedler/sampler/layout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/linalg/random_reads.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/settings.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/search/partners.hpp"
#include "fiedler/spectral/cheeger_tree.hpp"

namespace fiedler::sampler {
namespace {

constexpr Index kCutPartners = 3;   // of each node; more would slow the cut and hardly change it
constexpr double kLightest = 1e-3;  // weight in the cut, which keeps its Laplacian well conditioned
constexpr double kAfterTrees = 0.7;    // the share of the search's time that its trees take
constexpr double kNearlyOne = 0.9999;  // keeps the evidence for two copies finite

Shortlists most_correlated(const Standardised& data, Problem& rules, Index count) {
  const Phase phase("search");
  Eigen::MatrixXf points;
  resize_for_random_reads(points, data.width(), data.n_nodes());
  parallel_ranges(data.n_nodes(), kNodesATask, [&](Index begin, Index end) {
    points.middleCols(begin, end - begin) = data.rows(begin, end).transpose().cast<float>();
  });
  Shortlists lists(data.n_nodes(), count, std::numeric_limits<float>::infinity());
  rules.search_progress = kAfterTrees;
  search_partners(correlation_score(std::move(points), rules.is_signed), rules, Random(rules.seed),
                  lists);
  return lists;
}

// The probability of an edge with the prior odds 1/N and the likelihood ratio (1 − r²)^(−K/2).
double marginal_probability(double correlation, double n_samples, Node n_nodes) {
  const double square = std::min(correlation * correlation, kNearlyOne);
  return 1 / (1 + n_nodes * std::pow(1 - square, n_samples / 2));
}

// Each node's best few partners, and further listed pairs where they join components. The weights
// approximate the probabilities that the chains will find.
Graph skeleton_of(const Shortlists& lists, double n_samples) {
  const Node n = lists.n_nodes();
  DisjointSets sets(n);
  std::vector<WeightedEdge> edges;
  for (Index rank = 0; rank < lists.length() && (rank < kCutPartners || sets.count() > 1); ++rank) {
    checkpoint();
    for (Node i = 0; i < n; ++i) {
      if (lists.partner(i, rank) < 0) continue;
      const Edge edge = edge_between(i, lists.partner(i, rank));
      const bool joins = sets.unite(edge);
      if (!joins && rank >= kCutPartners) continue;
      const double probability = marginal_probability(1 - lists.score(i, rank) / 2.0, n_samples, n);
      if (joins || probability > 0.5) edges.push_back({edge, kLightest + probability});
    }
  }
  return make_graph(n, std::move(edges));
}

std::vector<Edge> links_between_components(const Graph& graph, const Standardised& data,
                                           Problem& rules) {
  if (components(graph).count() == 1) return {};
  rules.moments = {data.rows(0, data.n_nodes()), Vector::Zero(data.n_nodes())};
  return cheapest_links(graph, rules);
}

// Sets the order and the blocks. Within a block, the nodes keep the order of a depth-first search
// through the heaviest spanning tree, so that neighbours are close together in memory.
void cut_into_blocks(const Graph& graph, Node block_size, Layout& layout) {
  const std::vector<Node> depth_first = forest_order(graph, graph.weights);
  const CheegerTree tree(relabelled(graph, positions_in(depth_first)), block_size);
  std::vector<Part> leaves = tree.parts();
  std::erase_if(leaves, [](const Part& part) { return !part.is_leaf(); });
  std::ranges::sort(leaves, {}, &Part::begin);
  for (const Part& leaf : leaves) {
    // A cut can leave some stray components as a tiny leaf, which is not worth a task.
    if (!layout.blocks.empty() && leaf.end - layout.blocks.back().begin <= block_size) {
      layout.blocks.back().end = leaf.end;
    } else {
      layout.blocks.push_back({leaf.begin, leaf.end});
    }
  }
  layout.order = tree.order();
  parallel_ranges(std::ssize(layout.blocks), 1, [&](Index b, Index /*end*/) {
    const auto [begin, end] = layout.blocks[b];
    std::sort(layout.order.begin() + begin, layout.order.begin() + end);
    for (Node k = begin; k < end; ++k) layout.order[k] = depth_first[layout.order[k]];
  });
}

}  // namespace

PairScore correlation_score(Eigen::MatrixXf points, bool is_signed) {
  const Index depth = points.rows();
  const Index n = points.cols();
  return {std::move(points), Eigen::VectorXf::Zero(depth), Eigen::VectorXf::Ones(depth),
          Eigen::VectorXf::Zero(n), is_signed};
}

Layout lay_out(const Standardised& data, Problem rules, const LayoutSettings& settings) {
  const Shortlists lists = most_correlated(data, rules, settings.n_partners);
  const Graph skeleton = skeleton_of(lists, settings.n_samples);
  const std::vector<Edge> links = links_between_components(skeleton, data, rules);
  Layout layout;
  cut_into_blocks(skeleton, settings.block_size, layout);

  const std::vector<Node> number = positions_in(layout.order);
  const auto renumbered = [&](Node a, Node b) {
    return Pair{std::min(number[a], number[b]), std::max(number[a], number[b])};
  };
  layout.pairs.resize(layout.blocks.size());
  parallel_ranges(std::ssize(layout.blocks), 1, [&](Index b, Index /*end*/) {
    for (Node k = layout.blocks[b].begin; k < layout.blocks[b].end; ++k) {
      const Node i = layout.order[k];
      for (Index rank = 0; rank < lists.length() && lists.partner(i, rank) >= 0; ++rank)
        layout.pairs[b].push_back(renumbered(i, lists.partner(i, rank)));
    }
  });
  for (const Edge link : links) layout.pairs.back().push_back(renumbered(link.i, link.j));
  return layout;
}

}  // namespace fiedler::sampler
