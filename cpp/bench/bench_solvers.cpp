#include <benchmark/benchmark.h>

#include "fiedler/solvers/first_guess.hpp"
#include "fiedler/solvers/newton/step.hpp"
#include "fiedler/solvers/sketch/covariance_sketch.hpp"
#include "problems.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

// The inverse is Eigen's here; the Python module has SciPy's faster BLAS.
void newton_step_with_inverse(benchmark::State& state) {
  Problem problem = shapes::chain_problem(state.range(0), 30);
  problem.coefficients.gamma = 0;
  Point point(problem);
  point.graph = first_guess(problem, 12).graph;
  point.costs = problem.moments.costs(point.graph.edges);
  point.alpha = problem.coefficients.alpha;
  const Incidence incidence(point.graph.n_nodes, point.graph.edges);
  while (state.KeepRunning()) {
    if (!point.factorise()) state.SkipWithError("singular");
    benchmark::DoNotOptimize(newton_step(point, incidence, problem, 0.01));
  }
}
BENCHMARK(newton_step_with_inverse)
    ->Arg(100)
    ->Arg(500)
    ->Unit(benchmark::kMillisecond)
    ->UseRealTime();

// The inner loop of the sketch. Its bytes are the rows of the probes that it reads.
void laplacian_times_probes(benchmark::State& state) {
  const Graph graph = shapes::random(state.range(0), 6, 0);
  const Incidence incidence(graph.n_nodes, graph.edges);
  const Precision precision(graph, incidence, 0.5, false);
  const ProbeBlock probes = Random(0).block(graph.n_nodes, kProbes).cast<float>();
  ProbeBlock image;
  while (state.KeepRunning()) precision.matrix.apply(probes, image);
  const Index rows = 2 * (graph.size() + graph.n_nodes);
  state.SetBytesProcessed(state.iterations() * rows * kProbes * Index{sizeof(float)});
}
BENCHMARK(laplacian_times_probes)
    ->Arg(2000)
    ->Arg(100000)
    ->Unit(benchmark::kMicrosecond)
    ->UseRealTime();

}  // namespace
}  // namespace fiedler
