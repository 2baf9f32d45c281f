#pragma once

#include <cstdint>
#include <vector>

#include "fiedler/objective/problem.hpp"
#include "fiedler/sampler/record.hpp"
#include "fiedler/sampler/sweep.hpp"

namespace fiedler::sampler {

// A run of sweeps, over which the number of samples that the likelihood counts changes
// geometrically.
struct Stage {
  int n_sweeps;  // a multiple of kLongestPeriod, so that pairs of one period have as many visits
  double first_samples;
  double last_samples;
  bool extends = false;  // whether the record continues that of the stage before
  int n_draws = 0;       // of the nodes' strengths, evenly spaced
  int first_chain = 0;   // the chains before this one rest
};

// Markov chains over one model and one working set. They refer to both, so a sampler cannot move.
class Sampler {
 public:
  Sampler(Model model, std::vector<Block> blocks, std::vector<std::vector<Pair>> pairs);
  Sampler(const Sampler&) = delete;
  Sampler& operator=(const Sampler&) = delete;

  const Model& model() const { return model_; }
  const WorkingSet& pairs() const { return pairs_; }
  const Record& record() const { return record_; }

  // The pairs of the first working set that a renewal has removed.
  const std::vector<Pair>& dropped() const { return dropped_; }

  void add_chain(const Start& start, std::uint64_t seed);

  // Runs the stage, updates the record, and sets each pair's period from its probability. Returns
  // the drawn strengths chain after chain, with a row for each draw and a column for each node.
  SingleRows advance(const Stage& stage, const Hyperprior& hyperprior);

  // Stores the recorded probabilities in `Pair::burn_in`.
  void end_burn_in();

  // See `set_powers`. `scores` has a row for each node and a column for each sample.
  void weigh_pairs(const SingleRows& scores, double table_factor);

  // See `renewed`. Until the next stage, the new pairs have the probability 0 in the record.
  void renew(const Problem& rules);

 private:
  void update_record(std::span<const Chain> chains);

  Model model_;
  WorkingSet pairs_;
  std::vector<Pair> dropped_;
  std::vector<Chain> chains_;
  Record record_;
  int n_recorded_ = 0;  // the sweeps in the tallies
};

}  // namespace fiedler::sampler
