#include "fiedler/sampler/renewal.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/layout.hpp"
#include "fiedler/sampler/residuals.hpp"
#include "fiedler/search/partners.hpp"

namespace fiedler::sampler {
namespace {

// Marks the pairs that stay in the working set.
std::vector<char> pairs_to_keep(const WorkingSet& pairs, const Record& record,
                                std::span<const Chain> chains) {
  const auto n_nodes = static_cast<Node>(record.diagonal.size());
  std::vector<float> best(n_nodes);
  pairs.for_each_tile([&](const Tile& tile) {
    for (Index k = tile.begin; k < tile.end; ++k) {
      for (const Node i : {pairs[k].i, pairs[k].j})
        best[i] = std::max(best[i], record.probability[k]);
    }
  });
  std::vector<char> keeps(pairs.size());
  parallel_ranges(pairs.size(), kPairsATask, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const float least = kHopeless * std::min(best[pairs[k].i], best[pairs[k].j]);
      const auto has_edge = [k](const Chain& chain) { return chain.state.weights[k] != 0; };
      keeps[k] = static_cast<char>(record.probability[k] >= least ||
                                   std::ranges::any_of(chains, has_edge));
    }
  });
  // The pairs that are kept anyway come first, so that only the needed ones of the rest are added.
  DisjointSets sets(n_nodes);
  for (const char is_kept : {1, 0}) {
    for (Index k = 0; k < pairs.size() && sets.count() > 1; ++k) {
      checkpoint_at(k);
      if (keeps[k] == is_kept && sets.unite({pairs[k].i, pairs[k].j})) keeps[k] = 1;
    }
  }
  return keeps;
}

Incidence likely_edges(const WorkingSet& pairs, const Record& record) {
  std::vector<WeightedEdge> edges;
  for (Index k = 0; k < pairs.size(); ++k) {
    if (record.probability[k] >= kLikely) edges.push_back({{pairs[k].i, pairs[k].j}, 1});
  }
  const auto n_nodes = static_cast<Node>(record.diagonal.size());
  return {n_nodes, make_graph(n_nodes, std::move(edges)).edges};
}

Shortlists residual_partners(const Model& model, const WorkingSet& pairs, const Record& record,
                             const Incidence& known, const Problem& rules) {
  const Phase phase("search");
  Shortlists lists(model.n_nodes(), kResidualPartners, std::numeric_limits<float>::infinity(),
                   &known);
  search_partners(
      correlation_score(residuals_of(model.correlations.factor, pairs, record), model.is_signed),
      rules, Random(rules.seed), lists);
  return lists;
}

}  // namespace

WorkingSet renewed(const Model& model, const WorkingSet& pairs, const Record& record,
                   std::span<const Chain> chains, const Problem& rules) {
  const Incidence likely = likely_edges(pairs, record);
  const Shortlists partners = residual_partners(model, pairs, record, likely, rules);
  const std::vector<char> keeps = pairs_to_keep(pairs, record, chains);

  const Index n_parts = std::ssize(pairs.blocks());
  std::vector<std::vector<Pair>> parts(n_parts);
  parallel_ranges(n_parts, 1, [&](Index part, Index /*end*/) {
    for (Index k = part * pairs.size() / n_parts; k < (part + 1) * pairs.size() / n_parts; ++k) {
      if (keeps[k] != 0) parts[part].emplace_back(pairs[k]).is_new = false;
    }
    const auto propose = [&](Edge edge) {
      if (rules.allowed && !std::ranges::binary_search(*rules.allowed, edge)) return;
      const Index k = pairs.find(edge.i, edge.j);
      if (k < 0 || keeps[k] == 0) parts[part].push_back({edge.i, edge.j, kLongestPeriod});
    };
    for (Node i = pairs.blocks()[part].begin; i < pairs.blocks()[part].end; ++i) {
      for (Index rank = 0; rank < partners.length() && partners.partner(i, rank) >= 0; ++rank)
        propose(edge_between(i, partners.partner(i, rank)));
      const Index first = likely.start[i];
      const Index last = likely.start[i + 1];
      if (last - first > kMostClosingDegree) continue;
      for (Index a = first; a < last; ++a) {
        for (Index b = a + 1; b < last; ++b) propose({likely.neighbour[a], likely.neighbour[b]});
      }
    }
  });
  return {model, pairs.blocks(), std::move(parts)};
}

}  // namespace fiedler::sampler
