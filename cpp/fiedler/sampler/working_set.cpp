#include "fiedler/sampler/working_set.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/settings.hpp"

namespace fiedler::sampler {
namespace {

std::int64_t key_of(const Pair& pair) { return std::int64_t{pair.i} << 32 | pair.j; }

std::uint8_t level_of(const Levels& levels, Edge pair) {
  const auto found = std::ranges::lower_bound(levels.pairs, pair);
  const bool is_listed = found != levels.pairs.end() && *found == pair;
  return is_listed ? levels.of_pairs[found - levels.pairs.begin()] : 0;
}

}  // namespace

WorkingSet::WorkingSet(const Model& model, std::vector<Block> blocks,
                       std::vector<std::vector<Pair>> parts)
    : blocks_(std::move(blocks)), inner_start_(model.n_nodes() + 1), block_of_(model.n_nodes()) {
  lay_out_tiles();
  const Index n_tiles = std::ssize(tiles_);
  const bool is_large = blocks_.size() > 1;

  // Each part is split by tile, and then each tile collects its pairs from all parts.
  std::vector<std::vector<std::vector<Pair>>> split(parts.size());
  const auto split_part = [&](Index part, Index /*end*/) {
    split[part].resize(n_tiles);
    for (const Pair& pair : std::exchange(parts[part], {}))
      split[part][tile_of(pair.i, pair.j)].push_back(pair);
  };
  parallel_ranges(std::ssize(parts), 1, split_part, is_large);
  std::vector<std::vector<Pair>> collected(n_tiles);
  const auto collect_tile = [&](Index tile, Index /*end*/) {
    std::vector<Pair>& pairs = collected[tile];
    for (auto& part : split) {
      const std::vector<Pair> own = std::move(part[tile]);
      pairs.insert(pairs.end(), own.begin(), own.end());
    }
    std::ranges::sort(pairs, {}, [](const Pair& p) { return std::pair(key_of(p), p.period); });
    const auto are_same = [](const Pair& a, const Pair& b) { return key_of(a) == key_of(b); };
    pairs.erase(std::unique(pairs.begin(), pairs.end(), are_same), pairs.end());
    for (Pair& pair : pairs) {
      if (!pair.is_new) continue;
      pair.correlation = model.correlations.between(pair.i, pair.j);
      pair.level = level_of(model.levels, {pair.i, pair.j});
    }
  };
  parallel_ranges(n_tiles, 1, collect_tile, is_large);

  Index n_pairs = 0;
  for (const std::vector<Pair>& pairs : collected) n_pairs += std::ssize(pairs);
  pairs_.reserve(n_pairs);
  for (Index tile = 0; tile < n_tiles; ++tile) {
    checkpoint();
    const std::vector<Pair> pairs = std::move(collected[tile]);
    tiles_[tile].begin = size();
    pairs_.insert(pairs_.end(), pairs.begin(), pairs.end());
    tiles_[tile].end = size();
    if (tile >= std::ssize(blocks_)) continue;
    for (const Pair& pair : pairs) ++inner_start_[pair.i + 1];
  }
  std::partial_sum(inner_start_.begin(), inner_start_.end(), inner_start_.begin());
}

void WorkingSet::lay_out_tiles() {
  const Index n_blocks = std::ssize(blocks_);
  tile_between_.resize(n_blocks * n_blocks);
  const auto add_tile = [&](Index a, Index b) {
    tile_between_[a * n_blocks + b] = std::ssize(tiles_);
    tiles_.push_back({blocks_[a], blocks_[b]});
  };
  for (Index a = 0; a < n_blocks; ++a) {
    std::fill(block_of_.begin() + blocks_[a].begin, block_of_.begin() + blocks_[a].end, a);
    add_tile(a, a);
  }
  for (Index round = 0; round < n_blocks; ++round) {
    round_start_.push_back(std::ssize(tiles_));
    for (Index a = 0; a < n_blocks; ++a) {
      const Index b = (round + n_blocks - a) % n_blocks;
      if (a < b) add_tile(a, b);
    }
  }
  round_start_.push_back(std::ssize(tiles_));
}

void WorkingSet::for_each_tile(const std::function<void(const Tile&)>& visit) const {
  const auto visit_all = [&](std::span<const Tile> tiles) {
    parallel_ranges(std::ssize(tiles), 1, [&](Index k, Index /*end*/) { visit(tiles[k]); });
  };
  visit_all(std::span(tiles_).first(blocks_.size()));
  for (Index number = 0; number < std::ssize(blocks_); ++number) visit_all(round(number));
}

Index WorkingSet::find(Node i, Node j) const {
  if (i > j) std::swap(i, j);
  const bool is_inner = block_of_[i] == block_of_[j];
  const Tile& tile = tiles_[tile_of(i, j)];
  const auto begin = pairs_.begin() + (is_inner ? inner_start_[i] : tile.begin);
  const auto end = pairs_.begin() + (is_inner ? inner_start_[i + 1] : tile.end);
  const auto found = std::ranges::lower_bound(begin, end, key_of({i, j}), {}, key_of);
  return found != end && found->i == i && found->j == j ? found - pairs_.begin() : -1;
}

}  // namespace fiedler::sampler
