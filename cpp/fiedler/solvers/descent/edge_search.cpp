#include "fiedler/solvers/descent/edge_search.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace fiedler {
namespace {

constexpr Index kTaskFrom = 16384;  // edges; fewer are scanned before a thread has woken

}  // namespace

EdgeSearch::EdgeSearch(const Graph& graph, Node leaf_size)
    : tree_(graph, leaf_size), position_(positions_in(tree_.order())) {}

void EdgeSearch::assign(const std::vector<Edge>& edges) {
  const std::vector<Part>& parts = tree_.parts();
  memory_.assign(parts.size(), {});
  owner_.resize(edges.size());
  for (Index e = 0; e < std::ssize(edges); ++e) {
    const auto [first, last] = edge_between(position_[edges[e].i], position_[edges[e].j]);
    Node part = 0;
    for (++memory_[0].n_beneath; !parts[part].is_leaf(); ++memory_[part].n_beneath) {
      const Node cut = parts[parts[part].left].end;
      if (first < cut && cut <= last) break;
      const Node child = last < cut ? parts[part].left : parts[part].right;
      memory_[child].parent = std::exchange(part, child);
    }
    owner_[e] = part;
    memory_[part].edges.push_back(e);
  }
}

EdgeSearch::Best EdgeSearch::scan(Node part, const Floors& floors) {
  Best best{std::numeric_limits<double>::infinity(), -1};
  for (const Index e : memory_[part].edges) {
    if (floors[e] < best.floor) [[unlikely]] {
      best = {floors[e], e};
    }
  }
  memory_[part].own = best.floor;
  return best;
}

// Step 3 of Partition: the better of the two halves and of the cut edges.
void EdgeSearch::merge(Node part) {
  const Part& split = tree_.parts()[part];
  Memory& memory = memory_[part];
  memory.beneath =
      split.is_leaf()
          ? memory.own
          : std::min({memory.own, memory_[split.left].beneath, memory_[split.right].beneath});
}

void EdgeSearch::rescore(const Floors& floors) {
  // Nothing in this region allocates or throws.
#pragma omp parallel if (memory_.size() > 1 && memory_[0].n_beneath >= 2 * kTaskFrom)
#pragma omp single
  rescore_from(0, floors);
}

void EdgeSearch::rescore_from(Node part, const Floors& floors) {
  const Part& split = tree_.parts()[part];
  if (!split.is_leaf()) {
    for (const Node child : {split.left, split.right}) {
#pragma omp task shared(floors) if (memory_[child].n_beneath >= kTaskFrom)
      rescore_from(child, floors);
    }
  }
  scan(part, floors);
#pragma omp taskwait
  merge(part);
}

void EdgeSearch::lowered(Index e, double floor) {
  memory_[owner_[e]].own = std::min(memory_[owner_[e]].own, floor);
  for (Node part = owner_[e]; part >= 0; part = memory_[part].parent) merge(part);
}

Index EdgeSearch::lowest(const Floors& floors, double limit) {
  Best best{limit, -1};
  lowest_from(0, floors, best);
  return best.edge;
}

void EdgeSearch::lowest_from(Node part, const Floors& floors, Best& best) {
  if (memory_[part].beneath >= best.floor) return;
  const auto scan_own = [&] {
    if (memory_[part].own >= best.floor) return;
    const Best own = scan(part, floors);
    if (own.floor < best.floor) best = own;
  };
  // The most promising of the three goes first, and usually rules out the others.
  const bool own_first = memory_[part].own == memory_[part].beneath;
  if (own_first) scan_own();
  if (const Part& split = tree_.parts()[part]; !split.is_leaf()) {
    const bool left_first = memory_[split.left].beneath <= memory_[split.right].beneath;
    lowest_from(left_first ? split.left : split.right, floors, best);
    lowest_from(left_first ? split.right : split.left, floors, best);
  }
  if (!own_first) scan_own();
  merge(part);
}

void EdgeSearch::collect(const Floors& floors, double limit, std::vector<Index>& found) const {
  found.clear();
  collect_from(0, floors, limit, found);
  if (memory_.size() > 1) std::ranges::sort(found);
}

void EdgeSearch::collect_from(Node part, const Floors& floors, double limit,
                              std::vector<Index>& found) const {
  if (memory_[part].beneath > limit) return;
  if (memory_[part].own <= limit) {
    for (const Index e : memory_[part].edges) {
      if (floors[e] <= limit) found.push_back(e);
    }
  }
  if (const Part& split = tree_.parts()[part]; !split.is_leaf()) {
    collect_from(split.left, floors, limit, found);
    collect_from(split.right, floors, limit, found);
  }
}

}  // namespace fiedler
