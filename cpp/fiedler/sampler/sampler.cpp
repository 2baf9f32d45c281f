#include "fiedler/sampler/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/sampler/chain.hpp"

namespace fiedler::sampler {
namespace {

// Visits of a node between two meetings of the threads: some tens of milliseconds, which is rare
// enough for a busy machine, and often enough for Ctrl-C.
constexpr Index kSlice = 32768;

// The visits `from` to `to` of one chain, counted through all sweeps.
void advance(Chain& chain, Index from, Index to, Node n, const Stage& stage,
             Eigen::Ref<SingleRows> strengths) {
  while (from < to) {
    const Index sweep = from / n;
    const auto begin = static_cast<Node>(from % n);
    const auto end = static_cast<Node>(std::min<Index>(n, begin + to - from));
    const double part = std::min(1.0, 2.0 * (sweep + 1) / stage.n_sweeps);
    if (begin == 0) {
      chain.begin_sweep(stage.first_samples *
                        std::pow(stage.last_samples / stage.first_samples, part));
    }
    chain.visit(begin, end);
    from += end - begin;
    const Index draw = sweep * stage.n_draws / stage.n_sweeps;
    if (end == n && (sweep + 1) * stage.n_draws / stage.n_sweeps > draw) {
      strengths.row(draw) = chain.strengths();
    }
  }
}

}  // namespace

void measure_pairs(Model& model) {
  const Correlations& data = *model.correlations;
  parallel_ranges(
      std::ssize(model.pairs), kSlice,
      [&](Index begin, Index end) {
        for (Index k = begin; k < end; ++k) {
          Pair& pair = model.pairs[k];
          pair.correlation = data.dense.size() > 0 ? data.dense(pair.i, pair.j)
                                                   : data.factor.row(pair.i).cast<double>().dot(
                                                         data.factor.row(pair.j).cast<double>());
        }
      },
      data.dense.size() == 0);
}

Record sample(const Model& model, const std::vector<State>& starts, const Stage& stage) {
  if (stage.n_sweeps < 1 || stage.n_sweeps % kRarePeriod != 0 || stage.n_draws > stage.n_sweeps) {
    throw std::invalid_argument("a stage needs a multiple of 8 sweeps, and no more draws");
  }
  const Phase phase("sampling");
  const Route route(model);
  const Node n = model.n_nodes();
  const Index n_chains = std::ssize(starts);
  const Index n_pairs = std::ssize(model.pairs);
  Record record{Vector::Zero(n_pairs),
                Vector::Zero(n_pairs),
                Vector::Zero(n),
                Vector::Zero(n),
                SingleRows(n_chains * stage.n_draws, n),
                starts,
                0,
                {}};

  std::vector<std::optional<Chain>> chains(n_chains);
  const Index n_visits = Index{stage.n_sweeps} * n;
  for (Index from = 0; from < n_visits; from += kSlice) {
    const Index to = std::min(from + kSlice, n_visits);
    parallel_ranges(n_chains, 1, [&](Index c, Index /*end*/) {
      Chain& chain = chains[c].has_value()
                         ? *chains[c]
                         : chains[c].emplace(model, route, starts[c], Random(stage.seed).stream(c));
      advance(chain, from, to, n, stage,
              record.strengths.middleRows(c * stage.n_draws, stage.n_draws));
      if (to == n_visits) record.states[c] = chain.state();
    });
    report_progress(static_cast<double>(to) / static_cast<double>(n_visits));
  }

  const double each = 1 / static_cast<double>(n_chains * stage.n_sweeps);
  record.by_chain.resize(n_chains, n_pairs);
  for (const std::optional<Chain>& chain : chains) {
    if (!chain.has_value()) continue;
    const Tally& tally = chain->tally();
    for (Index k = 0; k < n_pairs; ++k) {
      const double factor = route.pairs[k].rare ? each * kRarePeriod : each;
      record.probability[route.order[k]] += factor * tally.probability[k];
      record.by_chain(&chain - chains.data(), route.order[k]) =
          n_chains * factor * tally.probability[k];
      record.weight[route.order[k]] += factor * tally.weight[k];
    }
    record.diagonal += each * tally.diagonal;
    record.trust += each * tally.trust;
    record.scale += each * tally.scale;
  }
  record.probability = record.probability.cwiseMin(1);
  return record;
}

}  // namespace fiedler::sampler
