#include "fiedler/search/partners.hpp"

#include <algorithm>

#include "fiedler/linalg/pack.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/search/approximate.hpp"

namespace fiedler {
namespace {

constexpr Node kParallelSearchFrom = 256;  // nodes; with fewer, waking the threads costs more
// Among a million nodes, a pair with the correlation 0.6 shares a leaf in about one tree of thirty.
// One such partner for each node is enough, because the search of common neighbours finds the rest.
constexpr int kTrees = 32;
constexpr int kLaterTrees = 8;  // if known pairs give the search a start

void search_list(const PairScore& score, const std::vector<Edge>& pairs, Shortlists& lists) {
  for (const Edge pair : pairs) {
    if (!lists.admits(pair.i, pair.j)) continue;
    checkpoint();
    const float positive = score(pair);
    const float negative = score.is_signed ? score(flipped(pair)) : positive;
    const Sign sign = negative < positive ? -1 : 1;
    lists.offer(pair.i, pair.j, sign, std::min(positive, negative));
    lists.offer(pair.j, pair.i, sign, std::min(positive, negative));
  }
}

// The `size` nodes from `first` on, or as many as there are.
Tiles::Nodes part_of(const std::vector<Node>& nodes, Index first, Index size) {
  return Tiles::Nodes(nodes).subspan(first, std::min(size, std::ssize(nodes) - first));
}

// A round-robin tournament of blocks: in round r, block a meets block (r − a) mod B. No block
// occurs twice in a round, so the tiles of a round run in parallel without locks.
void search_all_pairs(const Tiles& tiles, Shortlists& lists) {
  const Node n = lists.n_nodes();
  const std::vector<Node> nodes = all_nodes(n);
  // Larger tiles copy their points less often, and a dozen blocks leave the threads enough to
  // share.
  const Index block = std::clamp<Index>(round_up(n / 12, 32), 128, 384);
  const Index n_blocks = (n + block - 1) / block;
  for (Index round = 0; round < n_blocks; ++round) {
    const auto play = [&](Index a, Index /*end*/) {
      const Index b = (round + n_blocks - a) % n_blocks;
      if (a > b) return;
      tiles.offer_to_both(part_of(nodes, a * block, block), part_of(nodes, b * block, block),
                          lists);
    };
    parallel_ranges(n_blocks, 1, play, n >= kParallelSearchFrom);
  }
}

}  // namespace

void search_partners(const PairScore& score, const Problem& problem, const Random& random,
                     Shortlists& lists) {
  if (problem.allowed) return search_list(score, *problem.allowed, lists);
  const Tiles tiles(score);
  if (score.n_nodes() <= problem.exact_search_up_to) return search_all_pairs(tiles, lists);
  search_leaves(tiles, lists.known() == nullptr ? kTrees : kLaterTrees, random, lists,
                problem.search_progress);
  search_hubs(tiles, lists);
  search_common_neighbours(tiles, lists);
}

void search_partners_of(const PairScore& score, const std::vector<Node>& queries,
                        Shortlists& lists) {
  constexpr Index kRows = 512;
  const Tiles tiles(score);
  const std::vector<Node> nodes = all_nodes(score.n_nodes());
  const auto search = [&](Index begin, Index end) {
    for (Index first = 0; first < score.n_nodes(); first += kRows) {
      checkpoint();
      tiles.offer_to_columns(part_of(nodes, first, kRows), part_of(queries, begin, end - begin),
                             lists);
    }
  };
  parallel_ranges(std::ssize(queries), 128, search, score.n_nodes() >= kParallelSearchFrom);
}

}  // namespace fiedler
