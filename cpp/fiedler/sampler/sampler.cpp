#include "fiedler/sampler/sampler.hpp"

#include <algorithm>
#include <cmath>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/chain.hpp"
#include "fiedler/sampler/exact_likelihood.hpp"
#include "fiedler/sampler/pseudo_likelihood.hpp"

namespace fiedler::sampler {
namespace {

constexpr int kChains = 4;
constexpr double kFirstGuess = 0.01;  // of the probability of an edge that the start lacks
constexpr int kWarmUp[] = {32, 32, 64};
constexpr int kFirstHalf = 64;
constexpr Index kNodesPerBatch = 2000;  // sweeps × nodes between two checks for Ctrl-C

using Tallies = std::vector<Tally>;  // one for each chain

Tally sum_of(const Tallies& tallies) {
  Tally sum = tallies.front();
  for (std::size_t k = 1; k < tallies.size(); ++k) sum += tallies[k];
  return sum;
}

// The halves of the chains are batches whose spread gives the error. As in split R̂ (Gelman et al.
// 2013, Bayesian Data Analysis, section 11.4), a drift that all chains share then shows too.
Estimate estimate_from(Tallies halves, const Tallies& second_halves, int half) {
  halves.insert(halves.end(), second_halves.begin(), second_halves.end());
  const auto n_halves = static_cast<double>(halves.size());
  const Tally sum = sum_of(halves);
  const Vector probability = sum.probability / (n_halves * half);
  // Squaring keeps the many pairs that are nearly certain from diluting the few in doubt.
  const Vector doubt = (4 * probability.array() * (1 - probability.array())).square();
  double squares = 0;
  for (const Tally& tally : halves) {
    squares += doubt.dot((tally.probability / half - probability).cwiseAbs2());
  }
  const double variance = squares / (n_halves * (n_halves - 1) * std::max(doubt.sum(), 1.0));
  return {probability,
          sum.weight / (n_halves * half),
          sum.diagonal / (n_halves * half),
          std::sqrt(variance),
          kChains,
          2 * half};
}

template <class Likelihood>
class Chains {
 public:
  Chains(const Model& model, const State& start, std::uint64_t seed)
      : model_(model),
        schedule_(model, (start.weights.array() > 0).cast<double>().max(kFirstGuess)),
        batch_(static_cast<int>(std::max<Index>(kNodesPerBatch / model.n_nodes(), 1))) {
    chains_.reserve(kChains);
    for (int c = 0; c < kChains; ++c) chains_.emplace_back(model, start, Random(seed).stream(c));
  }

  // One stage, after which the schedule follows what it found. Stages double in length, so that
  // this adaptation dies away. The progress bar moves a `share` of the way that it has left.
  Tallies run(int n_sweeps, bool warming_up, double share) {
    Tallies tallies(kChains, Tally(model_));
    for (int first = 0; first < n_sweeps; first += batch_) {
      const int last = std::min(first + batch_, n_sweeps);
      parallel_ranges(kChains, 1, [&](Index c, Index /*end*/) {
        for (int s = first; s < last; ++s) chains_[c].sweep(schedule_, warming_up, tallies[c]);
      });
      report_progress(done_ + (1 - done_) * share * last / n_sweeps);
    }
    done_ += (1 - done_) * share;
    schedule_ = Schedule(model_, sum_of(tallies).probability / (kChains * n_sweeps));
    return tallies;
  }

 private:
  const Model& model_;
  Schedule schedule_;
  std::vector<Chain<Likelihood>> chains_;
  int batch_;
  double done_ = 0;
};

template <class Likelihood>
Estimate sample_with(const Model& model, const State& start, const Settings& settings) {
  constexpr double kEarlyShare = 0.1;
  constexpr double kLateShare = 0.4;
  Chains<Likelihood> chains(model, start, settings.seed);
  for (const int n_sweeps : kWarmUp) chains.run(n_sweeps, true, kEarlyShare);
  Tallies first = chains.run(kFirstHalf, false, kEarlyShare);
  for (int half = kFirstHalf;; half *= 2) {
    const Tallies second = chains.run(half, false, kLateShare);
    Estimate estimate = estimate_from(first, second, half);
    if (estimate.error <= settings.tolerance || 4 * half > settings.max_sweeps) return estimate;
    for (int c = 0; c < kChains; ++c) first[c] += second[c];
  }
}

}  // namespace

Estimate sample(const Model& model, const State& start, const Settings& settings) {
  const Phase phase("sampling");
  return settings.exact ? sample_with<ExactLikelihood>(model, start, settings)
                        : sample_with<PseudoLikelihood>(model, start, settings);
}

}  // namespace fiedler::sampler
