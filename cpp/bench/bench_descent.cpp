#include <benchmark/benchmark.h>

#include "fiedler/solvers/descent/edge_search.hpp"
#include "fiedler/solvers/descent/rank_one.hpp"
#include "fiedler/solvers/descent/resistances.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

void eigenpairs_afresh(benchmark::State& state) {
  const Graph graph = shapes::random(state.range(0), 3, 0);
  while (state.KeepRunning()) benchmark::DoNotOptimize(whole_spectrum(graph));
}
BENCHMARK(eigenpairs_afresh)->Arg(30)->Arg(100)->Unit(benchmark::kMicrosecond);

void eigenpairs_updated(benchmark::State& state) {
  const Graph graph = shapes::random(state.range(0), 3, 0);
  const Spectrum start = whole_spectrum(graph);
  RankOneUpdate update;
  Spectrum spectrum;
  for (Index e = 0; state.KeepRunning(); e = (e + 1) % graph.size()) {
    if (e == 0) spectrum = start;
    benchmark::DoNotOptimize(update.weaken(spectrum, graph.edges[e], 0.01));
  }
}
BENCHMARK(eigenpairs_updated)->Arg(30)->Arg(100)->Unit(benchmark::kMicrosecond);

// Each search is followed by a step, which changes the score of the edge that it found.
void score_scan(benchmark::State& state) {
  const Graph graph = shapes::ring(state.range(0), 3);
  EdgeSearch search(graph, state.range(1));
  search.assign(graph.edges);
  Vector own = Vector::Random(graph.size());
  const Vector small = Vector::Constant(graph.size(), 0.01);
  const Floors floors{own, small, small};
  search.rescore(floors);
  while (state.KeepRunning()) {
    const Index slot = search.lowest(floors, 1e100);
    own[slot] += 0.01;
    search.forget(slot);
  }
}
BENCHMARK(score_scan)
    ->ArgNames({"nodes", "leaf"})
    ->Args({30, 30})
    ->Args({30, 8})
    ->Args({2000, 2000})
    ->Args({2000, 32});

void inverse_update(benchmark::State& state) {
  const Graph graph = shapes::random(state.range(0), 3, 0);
  Resistances resistances;
  resistances.reset(graph, graph.edges, 0.5);
  for (Index e = 0; state.KeepRunning(); e = (e + 1) % graph.size()) resistances.weaken(e, 1e-9);
}
BENCHMARK(inverse_update)->Arg(30)->Arg(500)->Unit(benchmark::kMicrosecond)->UseRealTime();

}  // namespace
}  // namespace fiedler
