#include "fiedler/sampler/sweep.hpp"

#include <algorithm>
#include <bit>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/node_moves.hpp"
#include "fiedler/sampler/pair_moves.hpp"

namespace fiedler::sampler {
namespace {

constexpr Index kColours = 32;        // the bits of a mask; the last colour takes all other nodes
constexpr Index kBoundaryTask = 128;  // nodes, whose moves take longer than waking a thread
constexpr Index kRoundPairs = 512;    // a round with fewer pairs is not worth waking the threads

enum class Step : std::uint8_t { kSurvey, kShared, kInner, kBoundary, kCrossing };

// `first_item` is the first node or pair of the task, which identifies it within the step.
Draws draws_for(const State& state, Step step, Index first_item) {
  return Draws(state.random.stream(state.sweep).stream(static_cast<int>(step)).stream(first_item));
}

// Calls task(chain, k) for each chain and each k below `count`, in parallel.
template <class Task>
void for_each_task(std::span<Chain> chains, Index count, const Task& task, bool worthwhile = true) {
  parallel_ranges(
      std::ssize(chains) * count, 1,
      [&](Index number, Index /*end*/) { task(chains[number / count], number % count); },
      worthwhile);
}

void copy_tries(std::span<Chain> chains) {
  for (Chain& chain : chains) chain.state.tries_before_step = chain.state.tries;
}

// Makes all moves that change only the nodes of one block, and lists its other nodes.
void visit_block(Chain& chain, Index block) {
  State& state = chain.state;
  const Tile& tile = state.pairs->inner_tile(block);
  const auto [begin, end] = tile.first;
  for (Node i = begin; i < end; ++i) {
    NodeState& node = state.nodes[i];
    node.diagonal += chain.alpha_growth * node.alpha;
    node.alpha += chain.alpha_growth * node.alpha;
    if (state.sweep % kRebuildPeriod == kRebuildPeriod - 1) state.rebuild(i);
  }
  Draws draws = draws_for(state, Step::kInner, begin);
  draw_pairs(state, tile, draws);
  slide_edges(state, tile, draws);

  std::vector<Node> interior;
  interior.reserve(end - begin);
  chain.boundary[block].clear();
  for (Node i = begin; i < end; ++i) {
    const bool is_interior = std::ranges::all_of(
        state.nodes[i].links, [&](Link link) { return tile.first.holds(link.node); });
    (is_interior ? interior : chain.boundary[block]).push_back(i);
  }
  draw_nodes(state, interior, draws);
}

// A greedy distance-2 colouring: two nodes of one colour are not adjacent and have no neighbour in
// common, so their moves are independent (Gonzalez et al. 2011, AISTATS, on chromatic Gibbs).
void colour_boundary(Chain& chain) {
  const State& state = chain.state;
  chain.colours.assign(kColours, {});
  std::vector<std::uint32_t> touched_by(state.nodes.size());
  for (const std::vector<Node>& nodes : chain.boundary) {
    for (const Node i : nodes) {
      std::uint32_t taken = touched_by[i];
      for (const Link link : state.nodes[i].links) taken |= touched_by[link.node];
      const Index colour = std::min<Index>(std::countr_one(taken), kColours - 1);
      chain.colours[colour].push_back(i);
      touched_by[i] |= 1U << colour;
      for (const Link link : state.nodes[i].links) touched_by[link.node] |= 1U << colour;
    }
  }
}

void visit_boundary(std::span<Chain> chains) {
  for_each_task(chains, 1, [](Chain& chain, Index /*task*/) { colour_boundary(chain); });
  for (Index colour = 0; colour < kColours; ++colour) {
    Index most = 0;
    for (const Chain& chain : chains) most = std::max(most, std::ssize(chain.colours[colour]));
    if (most == 0) return;
    const Index grain = colour == kColours - 1 ? most : kBoundaryTask;
    const auto move_some = [&](Chain& chain, Index task) {
      const std::span<const Node> nodes = chain.colours[colour];
      const Index first = task * grain;
      if (first >= std::ssize(nodes)) return;
      Draws draws = draws_for(chain.state, Step::kBoundary, nodes[first]);
      draw_nodes(chain.state, nodes.subspan(first, std::min(grain, std::ssize(nodes) - first)),
                 draws);
    };
    for_each_task(chains, (most + grain - 1) / grain, move_some, most >= kBoundaryTask);
  }
}

void visit_round(std::span<Chain> chains, std::span<const Tile> tiles) {
  if (tiles.empty()) return;
  copy_tries(chains);
  const auto visit_tile = [&](Chain& chain, Index tile) {
    Draws draws = draws_for(chain.state, Step::kCrossing, tiles[tile].begin);
    draw_pairs(chain.state, tiles[tile], draws);
  };
  for_each_task(chains, std::ssize(tiles), visit_tile,
                tiles.back().end - tiles.front().begin >= kRoundPairs);
}

}  // namespace

void sweep(std::span<Chain> chains, double n_samples) {
  const WorkingSet& pairs = *chains.front().state.pairs;
  const Index n_blocks = std::ssize(pairs.blocks());
  for (Chain& chain : chains) {
    chain.surveys.resize(n_blocks);
    chain.boundary.resize(n_blocks);
  }

  for_each_task(chains, n_blocks, [&](Chain& chain, Index block) {
    Draws draws = draws_for(chain.state, Step::kSurvey, block);
    survey_block(chain.state, pairs.inner_tile(block), n_samples, draws, chain.surveys[block]);
  });
  for_each_task(chains, 1, [&](Chain& chain, Index /*task*/) {
    Draws draws = draws_for(chain.state, Step::kShared, 0);
    chain.alpha_growth = draw_shared(chain.state, chain.surveys, draws);
  });
  copy_tries(chains);
  for_each_task(chains, n_blocks, visit_block);
  if (n_blocks > 1) visit_boundary(chains);
  for (Index round = 0; round < n_blocks; ++round) visit_round(chains, pairs.round(round));
  for (Chain& chain : chains) ++chain.state.sweep;
}

}  // namespace fiedler::sampler
