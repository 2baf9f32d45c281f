#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "fiedler/graph/laplacian.hpp"
#include "fiedler/networks/laplacian_solver.hpp"
#include "fiedler/networks/networks.hpp"
#include "fiedler/runtime/run.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

double dense_fiedler_value(const Multigraph& graph) { return whole_spectrum(graph).values[0]; }

double best_by_enumeration(const Multigraph& graph, int n_edges) {
  double best = 0;
  for (unsigned subset = 0; subset < 1U << graph.size(); ++subset) {
    if (std::popcount(subset) != n_edges) continue;
    Vector present(graph.size());
    for (Index e = 0; e < graph.size(); ++e) present[e] = (subset >> e) & 1U;
    best = std::max(best, dense_fiedler_value(scaled(graph, present)));
  }
  return best;
}

TEST_CASE("both kinds of Laplacian solver leave a small residual") {
  const Multigraph graph = joined(shapes::grid(20), shapes::random(400, 1, 0));
  Vector scales = Vector::Ones(graph.size());
  scales.tail(100).setZero();
  NodeMatrix right_side = Random(0).block(graph.n_nodes, 8);
  right_side.rowwise() -= right_side.colwise().mean().eval();
  LaplacianSolver exact(graph);
  LaplacianSolver approximate;
  REQUIRE(exact.is_exact());
  for (LaplacianSolver* solver : {&exact, &approximate}) {
    solver->factorise(graph, scales, Random(1));
    const Matrix image =
        dense_laplacian(scaled(graph, scales), Signs::kIgnored) * solver->solve(right_side, 1e-9);
    CHECK((image - right_side).norm() < 1e-7 * right_side.norm());
  }
}

TEST_CASE("the optimum lies between the result and its bound") {
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Multigraph graph = joined(shapes::path(6), shapes::random(6, 1, seed));
    for (const int n_edges : {5, 7}) {
      const Selection thin = sparsify(graph, n_edges);
      const double best = best_by_enumeration(graph, n_edges);
      CHECK(thin.graph.size() == n_edges);
      CHECK(thin.fiedler.value == doctest::Approx(dense_fiedler_value(thin.graph)));
      CHECK(thin.fiedler.value >= 0.9 * best);
      CHECK(thin.upper_bound >= best);
    }
  }
}

TEST_CASE("one more edge nearly closes a path into a cycle") {
  const Selection more = augment(shapes::path(100), 1, 1.0);
  const double cycle = 2 - 2 * std::cos(2 * std::numbers::pi / 100);
  CHECK(more.fiedler.value > 0.98 * cycle);
  CHECK(more.upper_bound == doctest::Approx(cycle).epsilon(1e-4).scale(0));
}

TEST_CASE("the selection does not depend on the number of threads") {
  const Multigraph graph = shapes::ring(300, 2);
  const auto kept_on = [&](int n_threads) {
    const RunScope scope(n_threads);
    return sparsify(graph, 400).indices;
  };
  CHECK(kept_on(1) == kept_on(3));
}

TEST_CASE("a cycle is cut into halves") {
  const FiedlerCut cut = fiedler_cut(shapes::ring(100, 1));
  CHECK(std::ranges::count(cut.side, true) == 50);
  CHECK(cut.ratio == doctest::Approx(2.0 / 50));
}

TEST_CASE("impossible requests are refused") {
  const Multigraph ring = shapes::ring(10, 1);
  CHECK_THROWS_AS(sparsify(ring, 8), std::invalid_argument);
  CHECK_THROWS_AS(sparsify(ring, 11), std::invalid_argument);
  CHECK_THROWS_AS(sparsify(ring, 9, {10}), std::invalid_argument);
  CHECK_THROWS_AS(augment(ring, 36, 1.0), std::invalid_argument);
  CHECK_THROWS_AS(augment(ring, 1, 0.0), std::invalid_argument);
  CHECK_THROWS_AS(fiedler_cut(with_weight(3, {{0, 3}}, 1)), std::invalid_argument);
}

}  // namespace
}  // namespace fiedler
