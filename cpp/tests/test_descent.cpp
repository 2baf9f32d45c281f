#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/solvers/descent/descent.hpp"
#include "fiedler/solvers/descent/edge_search.hpp"
#include "fiedler/solvers/descent/moving_spectrum.hpp"
#include "fiedler/solvers/descent/printed.hpp"
#include "fiedler/solvers/descent/resistances.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

// Takes a tenth from the weight of a random edge, `count` times, and tells `follow` of each.
template <class Follow>
void weaken_at_random(Graph& graph, int count, const Follow& follow) {
  std::mt19937 generator(3);
  for (int step = 0; step < count; ++step) {
    const Index e = generator() % graph.size();
    const double amount = graph.weights[e] / 10;
    graph.weights[e] -= amount;
    follow(e, amount);
  }
}

TEST_CASE("rank-one updates keep the spectrum, also where it is repeated or zero") {
  const Graph triples = shapes::from_rule(18, 1, [](Node v, int) { return v - v % 3; });
  for (Graph graph : {shapes::ring(13, 6), shapes::star(20), shapes::ring(16, 1), triples,
                      shapes::random(30, 3, 1), shapes::path(2)}) {
    Spectrum spectrum = whole_spectrum(graph);
    RankOneUpdate update;
    int refusals = 0;
    weaken_at_random(graph, 400, [&](Index e, double amount) {
      if (update.weaken(spectrum, graph.edges[e], amount)) return;
      spectrum = whole_spectrum(graph);
      ++refusals;
    });
    CHECK(refusals <= 8);
    const NodeMatrix image = sparse_laplacian(graph) * spectrum.vectors;
    CHECK((image - spectrum.vectors * spectrum.values.asDiagonal()).norm() < 1e-10);
    CHECK(gram(spectrum.vectors, spectrum.vectors).isIdentity(1e-10));
    CHECK(std::ranges::is_sorted(spectrum.values));
  }
}

TEST_CASE("the iterated spectrum has the true Fiedler value, and sees a gap that is small") {
  for (Graph graph : {shapes::star(60), shapes::ring(60, 3), shapes::random(60, 3, 2)}) {
    MovingSpectrum moving(false, 0.05);
    weaken_at_random(graph, 30, [&](Index e, double amount) {
      moving.weakened(graph.edges[e], amount);
      const Vector truth = whole_spectrum(graph).values;
      const Vector& values = moving.of(graph).values;
      CHECK(std::abs(values[0] - truth[0]) < 1e-10);
      CHECK(std::abs(std::min(values[1], truth[0] + 0.04) - std::min(truth[1], truth[0] + 0.04)) <
            1e-9);
    });
  }
}

TEST_CASE("the Fiedler value falls by no more than rho, in each of its three cases") {
  int seen[3] = {};
  for (unsigned seed = 0; seed < 60; ++seed) {
    const Graph graph = shapes::random(4 + seed % 9, 2, seed);
    const Spectrum before = whole_spectrum(graph);
    const double gap = std::min(before.values[0], before.values[1] - before.values[0]);
    for (Index e = 0; e < graph.size(); ++e) {
      const double epsilon = graph.weights[e] * (1 + (seed + e) % 10) / 10;
      Graph weakened = graph;
      weakened.weights[e] = std::max(graph.weights[e] - epsilon, 0.0);
      const double fall = before.values[0] - whole_spectrum(weakened).values[0];
      const double spread =
          before.vectors(graph.edges[e].i, 0) - before.vectors(graph.edges[e].j, 0);
      CHECK(fall <= fiedler_fall_bound(gap, spread, epsilon) + 1e-12);
      CHECK(fall >= epsilon * spread * spread - 1e-12);
      ++seen[(gap > 2 * epsilon ? 1 : 0) + (gap > 4 * epsilon ? 1 : 0)];
    }
  }
  CHECK(std::ranges::min(seen) > 20);
}

TEST_CASE("updated resistances are those of a new inverse") {
  for (const Node n : {9, 10, 150}) {
    Problem problem;
    problem.is_signed = n == 10;
    Graph graph = shapes::random(n, 3, 4);
    if (problem.is_signed) graph = shapes::with_random_signs(graph);
    Resistances updated(problem);
    updated.reset(graph, graph.edges, 1e-3);
    weaken_at_random(graph, 203, [&](Index e, double amount) { updated.weaken(e, amount); });
    Resistances fresh(problem);
    fresh.reset(graph, graph.edges, 1e-3);
    CHECK(updated.values().isApprox(fresh.values(), 1e-10));
  }
}

TEST_CASE("the recursion finds what a flat scan finds, with tasks or without") {
  const Graph graph = shapes::ring(2000, 40);
  for (const int n_threads : {1, 3}) {
    const RunScope scope(n_threads);
    EdgeSearch search(graph, 200);
    search.assign(graph.edges);
    Vector own = Vector::Random(graph.size());
    Vector resistances = Vector::Zero(graph.size());
    const Vector steps = Vector::Zero(graph.size());
    const Floors floors{own, steps, resistances};
    search.rescore(floors);
    std::vector<Index> found;
    for (int step = 0; step < 30; ++step) {
      const Vector scores = own + resistances;
      const double least = scores.minCoeff();
      CHECK(scores[search.lowest(floors, 9)] == least);
      search.collect(floors, least + 1e-3, found);
      CHECK(std::ssize(found) == (scores.array() <= least + 1e-3).count());

      resistances += 1e-3 * Vector::Random(graph.size()).cwiseAbs();
      const Index changed = Index{step} * 2000;
      own[changed] = step % 2 == 0 ? least - resistances[changed] : 5;
      search.forget(changed);
    }
    CHECK(search.lowest(floors, -2) == -1);
  }
}

TEST_CASE("both searches give one printed graph, and both starts converge on J") {
  const NodeMatrix signals = 2 * NodeMatrix::Random(14, 5);
  for (const bool bound_logdet : {false, true}) {
    PrintedOptions options{0.5, 0.5, 0.2, 0.02, bound_logdet, 20, {}};
    const Solution flat = printed_descent(signals, options);
    options.leaf_size = 3;
    CHECK(printed_descent(signals, options).objective == flat.objective);
  }
  Problem problem;
  problem.moments = {signals / 4, Vector::Zero(14)};
  problem.coefficients = {1, 1, 0.2, 0};
  problem.fit_alpha = true;
  problem.max_edges = 25;
  for (const bool recursive : {false, true}) {
    const Solution solution = solve_descent(problem, recursive);
    CHECK(solution.graph.size() == 25);
    CHECK(solution.gap.value_or(1) < 0.01);
  }
}

}  // namespace
}  // namespace fiedler
