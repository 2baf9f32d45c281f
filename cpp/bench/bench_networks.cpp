#include <benchmark/benchmark.h>

#include "fiedler/networks/networks.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

void sparsify_a_grid(benchmark::State& state) {
  const Multigraph grid = shapes::grid(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(sparsify(grid, 3 * grid.size() / 4));
}
BENCHMARK(sparsify_a_grid)->Arg(20)->Arg(60)->Unit(benchmark::kMillisecond)->UseRealTime();

void augment_a_grid(benchmark::State& state) {
  const Multigraph grid = shapes::grid(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(augment(grid, 10, 1.0));
}
BENCHMARK(augment_a_grid)->Arg(40)->Unit(benchmark::kMillisecond)->UseRealTime();

void cut_a_grid(benchmark::State& state) {
  const Multigraph grid = shapes::grid(state.range(0));
  while (state.KeepRunning()) benchmark::DoNotOptimize(fiedler_cut(grid));
}
BENCHMARK(cut_a_grid)->Arg(100)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace
}  // namespace fiedler
