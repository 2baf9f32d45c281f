#include "fiedler/search/approximate.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/threads.hpp"
#include "fiedler/search/pivot_tree.hpp"

namespace fiedler {
namespace {

constexpr double kFewImproved = 0.02;  // a pass that improves fewer of the lists is the last
constexpr Index kHubs = 512;           // so many hubs cost as much as one tree
constexpr int kDescentRounds = 4;      // at most; each round reaches one step further
constexpr Index kNeighbourhood = 32;   // nodes; the work grows as its square
constexpr Index kBatch = 16384;        // neighbourhoods whose offers are held at once
constexpr Index kPerTask = 256;        // neighbourhoods in one task

// Gives each thread one range of the nodes. Every thread reads all updates in the same order and
// applies those of its own nodes, so the result does not depend on the number of threads.
void for_each_share(Index n_nodes, const std::function<void(Index, Index)>& body) {
  parallel_ranges(n_nodes, n_nodes / thread_count() + 1, body);
}

// Makes passes over the nodes until a pass improves only a few lists.
template <class Pass>
void repeat(int most_passes, Shortlists& lists, const Pass& pass) {
  std::vector<float> before(lists.n_nodes());
  for (int number = 0; number < most_passes; ++number) {
    for (Node i = 0; i < lists.n_nodes(); ++i) before[i] = lists.threshold(i);
    pass(number);
    Index improved = 0;
    for (Node i = 0; i < lists.n_nodes(); ++i) {
      improved +=
          lists.threshold(i) < before[i] || lists.partner(i, lists.length() - 1) < 0 ? 1 : 0;
    }
    if (improved < kFewImproved * lists.n_nodes()) return;
  }
}

// A node's neighbourhood holds its best partners, its known neighbours and the nodes that list it.
class Neighbourhoods {
 public:
  explicit Neighbourhoods(const Shortlists& lists)
      : members_(lists.n_nodes() * kNeighbourhood), sizes_(lists.n_nodes()) {
    const Index length = std::min(lists.length(), kNeighbourhood / 2);
    const Incidence* known = lists.known();
    parallel_ranges(lists.n_nodes(), kBatch, [&](Index begin, Index end) {
      for (Node i = begin; i < end; ++i) {
        for (Index rank = 0; rank < length; ++rank) add(i, lists.partner(i, rank));
        if (known == nullptr) continue;
        for (Index slot = known->start[i]; slot < known->start[i + 1]; ++slot)
          add(i, known->neighbour[slot]);
      }
    });
    for_each_share(lists.n_nodes(), [&](Index begin, Index end) {
      for (Index rank = 0; rank < length; ++rank) {
        checkpoint();
        for (Node i = 0; i < lists.n_nodes(); ++i) {
          const Node partner = lists.partner(i, rank);
          if (begin <= partner && partner < end) add(partner, i);
        }
      }
    });
  }

  Tiles::Nodes of(Node i) const {
    return Tiles::Nodes(members_).subspan(i * kNeighbourhood, sizes_[i]);
  }

  // Moves the members that `before` lacks to the end, and returns them. The pairs among the other
  // members have already been offered.
  Tiles::Nodes newcomers(Node i, const std::optional<Neighbourhoods>& before) {
    if (!before) return of(i);
    Node* const first = &members_[i * kNeighbourhood];
    const Node* const end_of_old = std::partition(first, first + sizes_[i], [&](Node member) {
      return std::ranges::count(before->of(i), member) > 0;
    });
    return of(i).subspan(end_of_old - first);
  }

 private:
  void add(Node i, Node member) {
    if (i < 0 || member < 0 || sizes_[i] == kNeighbourhood || std::ranges::count(of(i), member) > 0)
      return;
    members_[i * kNeighbourhood + sizes_[i]++] = member;
  }

  std::vector<Node> members_;
  std::vector<std::uint8_t> sizes_;
};

}  // namespace

void search_leaves(const Tiles& tiles, int n_trees, const Random& random, Shortlists& lists,
                   double progress) {
  repeat(n_trees, lists, [&](int tree) {
    report_progress(progress * tree / n_trees);
    for_each_leaf(tiles.score(), random.stream(tree), [&](Tiles::Nodes leaf) {
      // The scores are symmetric, so two tiles that cover three quarters of the square suffice.
      const Tiles::Nodes half = leaf.first(leaf.size() / 2);
      tiles.offer_to_both(half, half, lists);
      tiles.offer_to_both(leaf, leaf.subspan(half.size()), lists);
    });
  });
}

void search_hubs(const Tiles& tiles, Shortlists& lists) {
  const std::vector<Node> nodes = all_nodes(lists.n_nodes());
  std::vector<Node> listings(nodes.size());
  for (const Node i : nodes) {
    for (Index rank = 0; rank < lists.length() && lists.partner(i, rank) >= 0; ++rank)
      ++listings[lists.partner(i, rank)];
  }
  std::vector<Node> hubs = nodes;
  const Index n_hubs = std::min(kHubs, std::ssize(hubs));
  std::ranges::partial_sort(hubs, hubs.begin() + n_hubs, {},
                            [&](Node i) { return std::pair(-listings[i], i); });
  hubs.resize(n_hubs);
  parallel_ranges(std::ssize(nodes), kHubs, [&](Index begin, Index end) {
    tiles.offer_to_columns(hubs, Tiles::Nodes(nodes).subspan(begin, end - begin), lists);
  });
}

// Neighbourhoods overlap, so the tasks only collect their offers, which are then made in a fixed
// order.
void search_common_neighbours(const Tiles& tiles, Shortlists& lists) {
  std::optional<Neighbourhoods> before;
  repeat(kDescentRounds, lists, [&](int /*round*/) {
    Neighbourhoods neighbourhoods(lists);
    std::vector<std::vector<Tiles::Offer>> offers(kBatch / kPerTask);
    for (Index first = 0; first < lists.n_nodes(); first += kBatch) {
      parallel_ranges(
          std::min(kBatch, lists.n_nodes() - first), kPerTask, [&](Index begin, Index end) {
            for (Node i = first + begin; i < first + end; ++i) {
              const Tiles::Nodes newcomers = neighbourhoods.newcomers(i, before);
              if (!newcomers.empty())
                tiles.collect(neighbourhoods.of(i), newcomers, lists, offers[begin / kPerTask]);
            }
          });
      for_each_share(lists.n_nodes(), [&](Index begin, Index end) {
        for (const std::vector<Tiles::Offer>& collected : offers) {
          for (const auto& [node, partner, sign, score] : collected) {
            if (begin <= node && node < end) lists.offer(node, partner, sign, score);
          }
        }
      });
      for (std::vector<Tiles::Offer>& collected : offers) collected.clear();
    }
    before = std::move(neighbourhoods);
  });
}

}  // namespace fiedler
