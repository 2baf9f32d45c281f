#include <benchmark/benchmark.h>

#include "fiedler/spectral/cheeger_tree.hpp"
#include "fiedler/spectral/lanczos.hpp"
#include "fiedler/spectral/sweep_cut.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

void eigenpair_by_lanczos(benchmark::State& state) {
  const SparseMatrix laplacian = sparse_laplacian(shapes::random(state.range(0), 3, 0));
  while (state.KeepRunning()) {
    if (!lowest_eigenpairs(laplacian, 1, 1e-8, 5000)) state.SkipWithError("no verified pair");
  }
}
BENCHMARK(eigenpair_by_lanczos)->Arg(100)->Arg(2000)->Unit(benchmark::kMicrosecond);

void one_cheeger_cut(benchmark::State& state) {
  const SparseMatrix laplacian =
      sparse_laplacian(shapes::shuffled(shapes::ring(state.range(0), 6)));
  while (state.KeepRunning()) benchmark::DoNotOptimize(cheeger_cut(laplacian));
}
BENCHMARK(one_cheeger_cut)->Arg(100)->Arg(100000)->Unit(benchmark::kMicrosecond);

void whole_cheeger_tree(benchmark::State& state) {
  const Graph graph = shapes::shuffled(shapes::ring(state.range(0), 6));
  while (state.KeepRunning()) benchmark::DoNotOptimize(CheegerTree(graph, 64));
}
BENCHMARK(whole_cheeger_tree)->Arg(2000)->Arg(20000)->Unit(benchmark::kMillisecond)->UseRealTime();

}  // namespace
}  // namespace fiedler
