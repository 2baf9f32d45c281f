#pragma once

#include <span>
#include <vector>

#include "fiedler/sampler/shared_moves.hpp"
#include "fiedler/sampler/state.hpp"

namespace fiedler::sampler {

// A chain's state, and what the steps of a sweep hand to each other.
struct Chain {
  State state;
  std::vector<Survey> surveys{};              // of each block
  std::vector<std::vector<Node>> boundary{};  // each block's nodes with an edge to another block
  std::vector<std::vector<Node>> colours{};   // the same nodes, in sets that can move in parallel
  double alpha_growth = 0;
};

// Makes one sweep of each chain. Every task has a random stream of its own, and tasks that run at
// the same time change different nodes, so the result does not depend on the number of threads.
void sweep(std::span<Chain> chains, double n_samples);

}  // namespace fiedler::sampler
