#include "fiedler/solvers/descent/start.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <utility>

#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

using RankedEdge = std::pair<double, Edge>;  // minus the affinity, so the least is the best

template <class Visit>
void for_each_offer(const Matrix& affinity, const Visit& visit) {
  for (Node i = 0; i < affinity.rows(); ++i) {
    checkpoint();
    for (Node j = i + 1; j < affinity.rows(); ++j) {
      if (std::isfinite(affinity(j, i))) visit(RankedEdge{-affinity(j, i), {i, j}});
    }
  }
}

// Steps 1 to 3. Ties are broken by the pair, so the tree is unique and any root gives it.
Graph prim_tree(const Matrix& affinity) {
  const Node n = affinity.rows();
  std::vector<RankedEdge> best(n, {std::numeric_limits<double>::infinity(), {n, n}});
  std::vector<bool> inside(n);
  std::vector<WeightedEdge> tree;
  for (Node newest = 0; std::ssize(tree) < n - 1;) {
    checkpoint();
    inside[newest] = true;
    Node next = -1;
    for (Node v = 0; v < n; ++v) {
      if (inside[v]) continue;
      const Edge edge = edge_between(v, newest);
      best[v] = std::min(best[v], RankedEdge{-affinity(edge.j, edge.i), edge});
      if (next < 0 || best[v] < best[next]) next = v;
    }
    tree.push_back({best[next].second, 1});
    newest = next;
  }
  return make_graph(n, std::move(tree));
}

}  // namespace

Graph complete_start(const Matrix& affinity) {
  Graph graph{static_cast<Node>(affinity.rows()), {}, {}};
  for_each_offer(affinity, [&](const RankedEdge& offer) { graph.edges.push_back(offer.second); });
  graph.weights = Vector::Ones(graph.size());
  return graph;
}

Graph sparse_start(const Matrix& affinity, Index extra_edges) {
  Graph tree = prim_tree(affinity);
  if (extra_edges == 0) return tree;
  std::priority_queue<RankedEdge> kept;  // steps 4 and 5; the worst is on top
  for_each_offer(affinity, [&](const RankedEdge& offer) {
    if (std::ssize(kept) == extra_edges && kept.top() < offer) return;
    if (std::ranges::binary_search(tree.edges, offer.second)) return;
    kept.push(offer);
    if (std::ssize(kept) > extra_edges) kept.pop();
  });
  std::vector<WeightedEdge> extra;
  for (; !kept.empty(); kept.pop()) extra.push_back({kept.top().second, 1});
  return with_edges(tree, std::move(extra));
}

}  // namespace fiedler
