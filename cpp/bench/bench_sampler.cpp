#include <benchmark/benchmark.h>

#include <vector>

#include "chain_models.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/sampler/sweep.hpp"

namespace fiedler::sampler {
namespace {

constexpr Index kSamples = 100;

// One chain's sweep, including the moves of the nodes and of the prior. An item is a pair's visit.
void blocked_sweep(benchmark::State& state) {
  const auto n = static_cast<Node>(state.range(0));
  const RunScope scope(static_cast<int>(state.range(4)));
  const Model model = path_model(n, kSamples, state.range(2) != 0);
  const WorkingSet pairs(model, equal_blocks(n, static_cast<Node>(state.range(3))),
                         band_pairs(n, static_cast<Node>(state.range(1))));
  std::array chains{Chain{State(model, pairs, empty_start(n), Random(0))}};
  chains[0].state.tally.pairs.resize(pairs.size());
  chains[0].state.tally.nodes.resize(n);
  while (state.KeepRunning()) sweep(chains, kSamples);
  state.SetItemsProcessed(state.iterations() * pairs.size());
}
BENCHMARK(blocked_sweep)
    ->ArgNames({"nodes", "partners", "dense", "blocks", "threads"})
    ->Args({100, 99, 1, 1, 1})
    ->Args({20000, 16, 0, 1, 1})
    ->Args({20000, 16, 0, 16, 1})
    ->Args({20000, 16, 0, 16, 2})
    ->UseRealTime()
    ->Unit(benchmark::kMicrosecond);

// The arithmetic of a visit alone, for independent pairs that stay in the cache and stay absent.
void grid_alone(benchmark::State& state) {
  const Prior prior{.weight_mean = -0.5, .weight_variance = 0.36};
  const End end{kSamples / 4.F, 1, -1, 0.1};
  std::vector<PairEvidence> pairs(256, {{end, end}, {1.9, 2.1}});
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(pairs.data());
    benchmark::DoNotOptimize(vectorised([&] {
      const Grid grid = grid_of(prior, 0.5);
      float total = 0;
      for (const PairEvidence& pair : pairs) {
        const PairMasses masses = masses_of(pair, {-5, -5}, grid, prior, 0.5);
        total += masses.probability() + masses.draw(false, 0.5);
      }
      return total;
    }));
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(pairs));
}
BENCHMARK(grid_alone)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace fiedler::sampler
