#include "fiedler/search/partners.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/search/tiles.hpp"

namespace fiedler {
namespace {

constexpr Node kParallelFrom = 512;  // nodes; below, waking the threads costs more

template <class Eligible>
void search_list(const PairScore& score, const std::vector<Edge>& pairs, const Eligible& eligible,
                 Shortlists& lists) {
  for (const Edge pair : pairs) {
    if (!eligible(pair.i, pair.j)) continue;
    checkpoint();
    const float positive = score(pair);
    const float negative = score.is_signed ? score(flipped(pair)) : positive;
    const Sign sign = negative < positive ? -1 : 1;
    lists.offer(pair.i, pair.j, sign, std::min(positive, negative));
    lists.offer(pair.j, pair.i, sign, std::min(positive, negative));
  }
}

std::vector<Node> all_nodes(Node n) {
  std::vector<Node> nodes(n);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

// The `size` nodes from `first` on, or as many as there are.
Tiles::Nodes part_of(const std::vector<Node>& nodes, Index first, Index size) {
  return Tiles::Nodes(nodes).subspan(first, std::min(size, std::ssize(nodes) - first));
}

}  // namespace

void search_partners(const PairScore& score, const Allowed& allowed, Shortlists& lists) {
  const Node n = score.n_nodes();
  if (allowed) return search_list(score, *allowed, [](Node, Node) { return true; }, lists);

  // A round-robin tournament of blocks: in round r, block a meets block (r − a) mod B. No block
  // plays twice in a round, so the tiles of a round run in parallel without locks.
  const Tiles tiles(score);
  const std::vector<Node> nodes = all_nodes(n);
  const Index block = n < 4096 ? 128 : 384;
  const Index n_blocks = (n + block - 1) / block;
  for (Index round = 0; round < n_blocks; ++round) {
    const auto play = [&](Index a, Index /*end*/) {
      const Index b = (round + n_blocks - a) % n_blocks;
      if (a > b) return;
      tiles.offer_to_both(part_of(nodes, a * block, block), part_of(nodes, b * block, block),
                          lists);
    };
    parallel_ranges(n_blocks, 1, play, n >= kParallelFrom);
  }
}

Shortlists best_partners_of(const PairScore& score, const Allowed& allowed,
                            const std::vector<Node>& queries, const std::vector<Node>& group,
                            Index length) {
  const Node n = score.n_nodes();
  Shortlists lists(n, length, std::numeric_limits<float>::infinity());
  if (allowed) {
    search_list(score, *allowed, [&](Node i, Node j) { return group[i] != group[j]; }, lists);
    return lists;
  }

  constexpr Index kRows = 512;
  const Tiles tiles(score);
  const std::vector<Node> nodes = all_nodes(n);
  const auto search = [&](Index begin, Index end) {
    for (Index first = 0; first < n; first += kRows) {
      checkpoint();
      tiles.offer_to_columns(part_of(nodes, first, kRows), part_of(queries, begin, end - begin),
                             group, lists);
    }
  };
  parallel_ranges(std::ssize(queries), 128, search, n >= kParallelFrom);
  return lists;
}

}  // namespace fiedler
