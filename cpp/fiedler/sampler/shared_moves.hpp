#pragma once

#include <span>
#include <vector>

#include "fiedler/sampler/state.hpp"

// The moves of the variables that all nodes share: the prior's parameters and the common α.
// Each block first summarises its nodes, so that the serial step has little to read.
namespace fiedler::sampler {

// Eight nodes. If all αᵢ grow by the share g, a node's log-likelihood rises by
//
//   count · log(1 + g·share) + g · (gain / (1 + g·share) − loss).
struct alignas(sizeof(Lanes)) AlphaTerms {
  Lanes count{};
  Lanes share{};
  Lanes gain{};
  Lanes loss{};
  Lanes log_ratio{};  // of αᵢ to the common α
  Lanes is_used{};    // 1, or 0 in the lanes after the block's last node
};

struct Survey {
  EdgeCounts edges{0};
  std::vector<AlphaTerms> alphas;
};

// Begins a sweep with that number of samples in one block, and summarises the block.
void survey_block(State& state, const Tile& inner, double n_samples, Draws& draws, Survey& survey);

// Returns the share by which all αᵢ must then grow.
double draw_shared(State& state, std::span<const Survey> surveys, Draws& draws);

}  // namespace fiedler::sampler
