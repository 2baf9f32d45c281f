#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "fiedler/sampler/model.hpp"

namespace fiedler::sampler {

inline constexpr int kFullPower = 255;

// A pair of nodes i < j that the chains visit.
struct Pair {
  Node i = 0;
  Node j = 0;
  std::uint8_t period = 1;  // the number of sweeps between two visits, a power of two
  std::uint8_t level = 0;   // see `Levels`
  // The pair's likelihood ratio is raised to power / kFullPower. The power is rounded, so that
  // rounding errors in the residuals do not change the chain's path.
  std::uint8_t power = kFullPower;
  bool is_new = true;  // whether the last renewal added the pair
  float burn_in = 0;   // its probability during burn-in
  double correlation = 0;
};

// The consecutive nodes begin .. end.
struct Block {
  Node begin = 0;
  Node end = 0;

  bool holds(Node node) const { return begin <= node && node < end; }
};

// The pairs begin .. end, which join the block `first` to the block `second`.
struct Tile {
  Block first;
  Block second;
  Index begin = 0;
  Index end = 0;

  bool holds(Node node) const { return first.holds(node) || second.holds(node); }
};

// The pairs that the chains visit; all other pairs are absent. They are stored tile by tile, and
// sorted within a tile. An inner tile has the pairs within one block. The other tiles form the
// rounds of a round-robin tournament: of B blocks, a and b meet in round (a + b) mod B. No block
// occurs twice in a round, so the tiles of a round can be visited in parallel.
class WorkingSet {
 public:
  WorkingSet() = default;

  // The blocks must cover the nodes in order. A pair that is given twice gets its shorter period.
  // New pairs get their correlation and their level from the model.
  WorkingSet(const Model& model, std::vector<Block> blocks, std::vector<std::vector<Pair>> parts);

  Index size() const { return std::ssize(pairs_); }
  const Pair& operator[](Index k) const { return pairs_[k]; }
  Pair& operator[](Index k) { return pairs_[k]; }

  const std::vector<Block>& blocks() const { return blocks_; }
  const Tile& inner_tile(Index block) const { return tiles_[block]; }
  std::span<const Tile> round(Index number) const {  // there are as many rounds as blocks
    return {tiles_.data() + round_start_[number], tiles_.data() + round_start_[number + 1]};
  }

  // Calls visit(tile) for every tile. Tiles that have no block in common run in parallel.
  void for_each_tile(const std::function<void(const Tile&)>& visit) const;

  // Returns the index of a pair, or −1.
  Index find(Node i, Node j) const;

 private:
  void lay_out_tiles();
  Index tile_of(Node i, Node j) const {
    return tile_between_[block_of_[i] * blocks_.size() + block_of_[j]];
  }

  std::vector<Pair> pairs_;
  std::vector<Block> blocks_;
  std::vector<Tile> tiles_;  // the inner tiles, followed by the rounds
  std::vector<Index> round_start_;
  std::vector<Index> inner_start_;  // for each node i, its first pair (i, j) in an inner tile
  std::vector<Index> tile_between_;
  std::vector<std::uint8_t> block_of_;
};

}  // namespace fiedler::sampler
