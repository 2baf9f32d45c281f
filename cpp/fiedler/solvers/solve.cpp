#include "fiedler/solvers/solve.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "fiedler/objective/transform.hpp"
#include "fiedler/objective/validate.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/solvers/descent/descent.hpp"
#include "fiedler/solvers/newton/newton.hpp"
#include "fiedler/solvers/sketch/sketch.hpp"
#include "fiedler/spectral/cheeger_tree.hpp"

namespace fiedler {
namespace {

Solution dispatch(Problem problem, Method method) {
  switch (method) {
    case Method::kNewton:
      return solve_newton(problem);
    case Method::kSketch:
      return solve_sketch(std::move(problem));
    case Method::kGreedy:
    case Method::kRecursive:
      return solve_descent(problem, method == Method::kRecursive);
  }
  throw std::invalid_argument("unknown method");
}

// Brings the data near 1 first, since the search for neighbours is in single precision.
double normalise(Problem& problem, Index sample) {
  const double variance = problem.moments.trace() / problem.moments.n_nodes();
  change_unit(problem, variance);
  const double cost = typical_cost(problem.moments, sample);
  change_unit(problem, cost);
  return variance * cost;
}

void check_magnitudes(const Problem& normalised) {
  const auto check = [](const std::string& name, double size) {
    if (size < 1e30) return;
    throw std::invalid_argument(
        name + " is over 1e30 in the data's own unit, so the data would count for nothing");
  };
  if (!normalised.fit_alpha) check("alpha", normalised.coefficients.alpha);
  check("the root of beta", std::sqrt(normalised.coefficients.beta));
  check("gamma", normalised.coefficients.gamma);
}

}  // namespace

Solution solve(Problem problem, Method method) {
  validate(problem);
  const std::vector<Node> order = canonical_order(problem.moments);
  reorder(problem, order);
  const Coefficients given = problem.coefficients;
  const double unit = normalise(problem, 16);
  check_magnitudes(problem);

  const bool fit_alpha = problem.fit_alpha;
  Solution solution = dispatch(std::move(problem), method);

  solution.converged = solution.converged && solution.fiedler.converged;
  restore_unit(solution, unit);
  restore_order(solution, order);
  solution.coefficients.beta = given.beta;
  solution.coefficients.gamma = given.gamma;
  if (!fit_alpha) solution.coefficients.alpha = given.alpha;
  Index peak = 0;
  solution.fiedler.vector.cwiseAbs().maxCoeff(&peak);
  if (solution.fiedler.vector[peak] < 0) solution.fiedler.vector *= -1;
  return solution;
}

double data_unit(Moments moments) {
  validate(moments);
  Problem problem;
  problem.moments = std::move(moments);
  reorder(problem, canonical_order(problem.moments));
  return normalise(problem, 1000);
}

std::vector<std::vector<Node>> patches(Moments moments, Allowed allowed, Node size) {
  if (size < 2) throw std::invalid_argument("a patch needs at least two nodes");
  Problem problem;
  problem.moments = std::move(moments);
  problem.allowed = std::move(allowed);
  validate(problem);
  const std::vector<Node> order = canonical_order(problem.moments);
  reorder(problem, order);
  normalise(problem, 16);
  Graph graph = nearest_neighbours(problem.moments, problem.allowed, 6);
  graph.weights.setOnes();

  const CheegerTree tree(graph, size);
  std::vector<std::vector<Node>> leaves;
  for (const Part& part : tree.parts()) {
    if (!part.is_leaf()) continue;
    std::vector<Node>& leaf = leaves.emplace_back();
    for (Node k = part.begin; k < part.end; ++k) leaf.push_back(order[tree.order()[k]]);
  }
  return leaves;
}

}  // namespace fiedler
