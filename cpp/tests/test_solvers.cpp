#include <doctest/doctest.h>

#include <algorithm>
#include <limits>
#include <new>
#include <stdexcept>

#include "fiedler/graph/connectivity.hpp"
#include "fiedler/objective/pair_costs.hpp"
#include "fiedler/objective/soft_fiedler.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/search/partners.hpp"
#include "fiedler/solvers/newton/log_det_hessian.hpp"
#include "fiedler/solvers/sketch/covariance_sketch.hpp"
#include "fiedler/solvers/solve.hpp"
#include "fiedler/solvers/sparsify.hpp"
#include "problems.hpp"
#include "shapes.hpp"

namespace fiedler {
namespace {

Point point_at(const Graph& graph, double alpha) {
  Point point;
  point.graph = graph;
  point.alpha = alpha;
  point.is_signed = std::ranges::any_of(graph.edges, [](Edge edge) { return edge.sign < 0; });
  REQUIRE(point.factorise());
  return point;
}

template <class Value>
Vector on_edges(const Graph& graph, const Value& value) {
  Vector values(graph.size());
  std::ranges::transform(graph.edges, values.begin(), value);
  return values;
}

Vector resistances(const Graph& graph, double alpha) {
  const Point point = point_at(graph, alpha);
  return on_edges(graph, [&](Edge edge) { return point.resistance(edge); });
}

// The derivative of `of(graph)` along a change of the weights.
template <class Function>
Vector derivative(const Graph& graph, const Vector& direction, const Function& of) {
  Graph ahead = graph;
  Graph behind = graph;
  ahead.weights += 1e-5 * direction;
  behind.weights -= 1e-5 * direction;
  return (of(ahead) - of(behind)) / 2e-5;
}

TEST_CASE("both Hessians are the derivatives of their gradients") {
  const Graph graph = shapes::with_random_signs(shapes::random(35, 3, 0));
  const Incidence incidence(graph.n_nodes, graph.edges);
  const Vector direction = Random(0).block(graph.size(), 1);

  const Point point = point_at(graph, 0.3);
  const Vector product = LogDetHessian(point, incidence, resistances(graph, 0.3)).times(direction);
  const auto gradient = [](const Graph& at) { return resistances(at, 0.3); };
  CHECK((product + derivative(graph, direction, gradient)).norm() < 1e-5 * product.norm());

  const auto soft = [](const Graph& at) { return SoftFiedler(whole_spectrum(at), 0.2, at); };
  const auto slopes = [&](const Graph& at) {
    const SoftFiedler term = soft(at);
    return on_edges(at, [&](Edge edge) { return term.slope(edge); });
  };
  const Vector curvature = soft(graph).curvature(graph.edges, incidence, direction);
  CHECK((curvature + derivative(graph, direction, slopes)).norm() < 1e-5 * curvature.norm());
}

TEST_CASE("probe vectors give the resistances and the determinant without bias") {
  for (const auto& [alpha, is_signed] : {std::pair(1.0, false), {1e-4, false}, {1.0, true}}) {
    const Graph graph = is_signed ? shapes::with_random_signs(shapes::grid(7)) : shapes::grid(7);
    const Incidence incidence(graph.n_nodes, graph.edges);
    const Precision precision(graph, incidence, alpha, is_signed);
    BlockCg solver;
    solver.prepare(graph, precision, Random(0));
    CovarianceSketch sketch;
    Vector mean = Vector::Zero(graph.size());
    double log_det = 0;
    for (int draw = 0; draw < 40; ++draw) {
      REQUIRE(sketch.draw(graph, incidence, precision, solver, Random(draw)));
      mean += sketch.resistances(graph, precision) / 40;
      log_det += solver.estimate_log_det(precision, Random(draw)) / 40;
    }
    const Vector ratios = mean.cwiseQuotient(resistances(graph, alpha));
    CHECK(std::abs(ratios.mean() - 1) < 0.012);  // three standard errors
    CHECK((ratios.array() - 1).abs().maxCoeff() < 0.04);
    CHECK(std::abs(log_det - point_at(graph, alpha).log_det) < 1.3);  // likewise
  }
}

TEST_CASE("the blocked search finds each node's cheapest partner") {
  for (const bool is_signed : {false, true}) {
    Problem problem = shapes::chain_problem(270, 5);
    problem.moments.factor.array() += 0.3;  // a centre that is not zero
    problem.is_signed = is_signed;
    const Graph nearest = nearest_neighbours(problem, 1);
    const PairCosts costs(problem, problem.allowed);
    const Matrix least = costs.least();
    for (Node i = 0; i < 270; ++i) {
      Node best = 0;
      least.col(i).minCoeff(&best);
      CHECK(std::ranges::binary_search(nearest.edges, costs.cheaper(edge_between(i, best))));
    }
  }
}

TEST_CASE("both searches rank by a score whose last coordinates no sign negates") {
  constexpr Node n = 600;
  Problem problem = shapes::chain_problem(n, 3);
  problem.moments.factor.array() += 0.2;
  problem.is_signed = true;
  PairScore score = cost_score(problem, 4);
  score.points.bottomRows(4) = 0.05F * Random(1).block(4, n).cast<float>();
  score.n_unsigned = 2;
  score.negative_scale = 0.7F;
  for (const Node exact_up_to : {n, 0}) {
    problem.exact_search_up_to = exact_up_to;
    Shortlists lists(n, 4, 1e9F);
    search_partners(score, problem, Random(0), lists);
    for (Node i = 0; i < n; i += 40) {
      float least = 1e9F;
      for (Node j = 0; j < n; ++j) {
        if (j != i) least = std::min({least, score({i, j, 1}), score({i, j, -1})});
      }
      CHECK(score(lists.edges_at(i).front()) < least + 1e-5F);
    }
  }
}

TEST_CASE("without Python or LAPACK, Newton proves its optimum and the sketch comes close") {
  Problem problem = shapes::chain_problem(44, 10);
  problem.fit_alpha = true;
  const Solution newton = solve(problem, Method::kNewton);
  CHECK(newton.converged);
  CHECK(newton.gap.value_or(1) < 44e-4);
  CHECK(solve(problem, Method::kSketch).objective - newton.objective < 44 * 0.003);

  problem.max_edges = 50;
  for (const Method method : {Method::kNewton, Method::kSketch}) {
    const Graph sparse = solve(problem, method).graph;
    CHECK(sparse.size() <= 50);
    CHECK(components(sparse).count() == 1);
  }
}

TEST_CASE("two nodes, and nodes that the optimum leaves alone, are still connected") {
  for (const Node n : {2, 3, 9}) {
    Problem problem = shapes::chain_problem(n, 6);
    problem.coefficients.alpha = 1e4;
    for (const Method method : {Method::kNewton, Method::kSketch}) {
      const Solution solution = solve(problem, method);
      CHECK(solution.graph.size() == n - 1);
      CHECK(solution.fiedler.value > 0);
    }
  }
}

TEST_CASE("one round of pruning spares most of a hub, however cheap each of its edges") {
  std::vector<WeightedEdge> spokes;
  for (Node v = 3; v < 98; ++v) spokes.push_back({{0, v}, 0.5});
  const Graph wheel = with_edges(shapes::ring(100, 2), spokes);
  const Graph kept = prune(wheel, wheel.weights, 0.75, std::nullopt).graph;
  CHECK(kept.size() < wheel.size());
  CHECK(weighted_degrees(kept)[0] > 0.55 * weighted_degrees(wheel)[0]);
  CHECK((kept.weights.array() == 1).count() == 200);
}

}  // namespace
}  // namespace fiedler
