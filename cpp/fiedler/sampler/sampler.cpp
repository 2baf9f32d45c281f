#include "fiedler/sampler/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/renewal.hpp"
#include "fiedler/sampler/residuals.hpp"

namespace fiedler::sampler {
namespace {

// The node moves of one chain between two meetings of the threads, if a chain is one task. They
// take some tens of milliseconds, which is rare enough for a busy machine and often enough for
// Ctrl-C.
constexpr int kMovesATask = 32768;

// Makes the sweeps `from` .. `to` of a stage. The rows of `strengths` are those of these chains.
void make_sweeps(std::span<Chain> chains, const Stage& stage, int from, int to,
                 Eigen::Ref<SingleRows> strengths) {
  for (int number = from; number < to; ++number) {
    const double part = (number + 1.0) / stage.n_sweeps;
    sweep(chains, stage.first_samples * std::pow(stage.last_samples / stage.first_samples, part));
    const Index draw = Index{number} * stage.n_draws / stage.n_sweeps;
    if (Index{number + 1} * stage.n_draws / stage.n_sweeps == draw) continue;
    for (Index c = 0; c < std::ssize(chains); ++c)
      strengths.row(c * stage.n_draws + draw) = chains[c].state.strengths();
  }
}

std::uint8_t period_of(float probability) {
  if (probability > kSure) return 2;
  return 1 << std::ranges::count_if(kPeriodDoublesBelow,
                                    [&](float limit) { return probability < limit; });
}

}  // namespace

Sampler::Sampler(Model model, std::vector<Block> blocks, std::vector<std::vector<Pair>> pairs)
    : model_(std::move(model)), pairs_(model_, std::move(blocks), std::move(pairs)) {}

void Sampler::add_chain(const Start& start, std::uint64_t seed) {
  chains_.push_back({State(model_, pairs_, start, Random(seed))});
}

SingleRows Sampler::advance(const Stage& stage, const Hyperprior& hyperprior) {
  if (stage.n_sweeps < 1 || stage.n_sweeps % kLongestPeriod != 0 || stage.n_draws < 0 ||
      stage.n_draws > stage.n_sweeps) {
    throw std::invalid_argument(
        "a stage needs a multiple of 8 sweeps, and no more draws than that");
  }
  if (stage.first_chain < 0 || stage.first_chain >= std::ssize(chains_)) {
    throw std::invalid_argument("a stage needs a chain");
  }
  const Phase phase("sampling");
  model_.hyperprior = hyperprior;
  const std::span<Chain> chains = std::span(chains_).subspan(stage.first_chain);
  if (!stage.extends) n_recorded_ = 0;
  for (Chain& chain : chains) {
    Tally& tally = chain.state.tally;
    if (n_recorded_ > 0 && std::ssize(tally.pairs) == pairs_.size()) continue;
    tally.pairs.assign(pairs_.size(), {});
    tally.nodes.assign(model_.n_nodes(), {});
    tally.trust = 0;
  }

  SingleRows strengths(std::ssize(chains) * stage.n_draws, model_.n_nodes());
  // With a single block, each chain is a task that lasts several sweeps. With more blocks, all
  // chains sweep together, and the steps of the sweep are the tasks.
  const bool is_blocked = pairs_.blocks().size() > 1;
  const int step = is_blocked ? 1 : std::max(kMovesATask / model_.n_nodes(), 1);
  for (int from = 0; from < stage.n_sweeps; from += step) {
    const int to = std::min(from + step, stage.n_sweeps);
    parallel_ranges(
        std::ssize(chains), is_blocked ? std::ssize(chains) : 1, [&](Index begin, Index end) {
          make_sweeps(chains.subspan(begin, end - begin), stage, from, to,
                      strengths.middleRows(begin * stage.n_draws, (end - begin) * stage.n_draws));
        });
    report_progress(static_cast<double>(to) / stage.n_sweeps);
  }
  n_recorded_ += stage.n_sweeps;
  update_record(chains);
  return strengths;
}

void Sampler::update_record(std::span<const Chain> chains) {
  const auto n_chains = static_cast<double>(chains.size());
  const double each = 1 / (n_chains * n_recorded_);
  record_.probability.resize(pairs_.size());
  record_.weight.resize(pairs_.size());
  enum Sum : std::uint8_t { kAll, kNew, kSquares, kDeviations };
  const auto average_pairs = [&](Index begin, Index end) {
    Eigen::Array4d sums = Eigen::Array4d::Zero();
    for (Index k = begin; k < end; ++k) {
      double probability = 0;
      double weight = 0;
      double squares = 0;
      for (const Chain& chain : chains) {
        const Tally::OfPair& tally = chain.state.tally.pairs[k];
        probability += each * tally.probability;
        weight += each * tally.weight;
        squares += square(each * tally.probability);
      }
      record_.probability[k] = static_cast<float>(std::min(probability, 1.0));
      record_.weight[k] = static_cast<float>(weight);
      pairs_[k].period = period_of(record_.probability[k]);
      sums[kAll] += probability;
      sums[kNew] += pairs_[k].is_new ? probability : 0;
      sums[kSquares] += square(probability);
      sums[kDeviations] += std::max(n_chains * squares - square(probability), 0.0);
    }
    return sums;
  };
  const Eigen::Array4d sums = parallel_sum(pairs_.size(), kPairsATask,
                                           Eigen::Array4d(Eigen::Array4d::Zero()), average_pairs);
  // The sums count as at least one edge, since a graph without edges needs no relative accuracy.
  record_.new_share = sums[kNew] / std::max(sums[kAll], 1.0);
  record_.error =
      chains.size() == 1
          ? std::numeric_limits<double>::infinity()
          : std::sqrt(sums[kDeviations] / (n_chains - 1) / std::max(sums[kSquares], 1.0));

  record_.diagonal = record_.scale = Vector::Zero(model_.n_nodes());
  record_.alpha = record_.trust = 0;
  for (const Chain& chain : chains) {
    for (Node i = 0; i < model_.n_nodes(); ++i) {
      record_.diagonal[i] += each * chain.state.tally.nodes[i].diagonal;
      record_.scale[i] += each * chain.state.tally.nodes[i].scale;
    }
    record_.alpha += chain.state.alpha / n_chains;
    record_.trust += each * chain.state.tally.trust;
  }
}

void Sampler::end_burn_in() {
  for (Index k = 0; k < record_.probability.size(); ++k) pairs_[k].burn_in = record_.probability[k];
}

void Sampler::weigh_pairs(const SingleRows& scores, double table_factor) {
  if (record_.diagonal.size() == 0) throw std::invalid_argument("no stage has been recorded");
  set_powers(pairs_, residuals_of(scores, pairs_, record_), table_factor);
}

void Sampler::renew(const Problem& rules) {
  if (record_.diagonal.size() == 0) throw std::invalid_argument("no stage has been recorded");
  for (Chain& chain : chains_) chain.state.tally = {};
  n_recorded_ = 0;
  WorkingSet next = renewed(model_, pairs_, record_, chains_, rules);
  for (Chain& chain : chains_) chain.state.move_to(next);

  Eigen::VectorXf probability = Eigen::VectorXf::Zero(next.size());
  Eigen::VectorXf weight = Eigen::VectorXf::Zero(next.size());
  std::vector<std::vector<Pair>> dropped(pairs_.size() / kPairsATask + 1);
  parallel_ranges(pairs_.size(), kPairsATask, [&](Index begin, Index end) {
    for (Index old = begin; old < end; ++old) {
      const Index k = next.find(pairs_[old].i, pairs_[old].j);
      if (k < 0) {
        if (pairs_[old].burn_in > 0) dropped[begin / kPairsATask].push_back(pairs_[old]);
        continue;
      }
      if (next[k].is_new) next[k].burn_in = pairs_[old].burn_in;
      probability[k] = record_.probability[old];
      weight[k] = record_.weight[old];
    }
  });
  record_.probability = std::move(probability);
  record_.weight = std::move(weight);
  pairs_ = std::move(next);

  std::erase_if(dropped_, [&](const Pair& pair) {
    const Index k = pairs_.find(pair.i, pair.j);
    if (k >= 0) pairs_[k].burn_in = pair.burn_in;
    return k >= 0;
  });
  for (const std::vector<Pair>& part : dropped)
    dropped_.insert(dropped_.end(), part.begin(), part.end());
}

}  // namespace fiedler::sampler
