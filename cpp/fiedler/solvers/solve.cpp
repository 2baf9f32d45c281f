#include "fiedler/solvers/solve.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "fiedler/objective/transform.hpp"
#include "fiedler/objective/validate.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/solvers/newton/newton.hpp"

namespace fiedler {
namespace {

Solution dispatch(const Problem& problem, Method method) {
  switch (method) {
    case Method::kNewton:
      return solve_newton(problem);
    default:
      break;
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

}  // namespace

Solution solve(Problem problem, Method method) {
  validate(problem);
  const std::vector<Node> order = canonical_order(problem.moments);
  reorder(problem, order);
  const Coefficients given = problem.coefficients;
  const double unit = normalise(problem, 16);

  Solution solution = dispatch(problem, method);

  restore_unit(solution, unit);
  restore_order(solution, order);
  solution.coefficients.beta = given.beta;
  solution.coefficients.gamma = given.gamma;
  if (!problem.fit_alpha) solution.coefficients.alpha = given.alpha;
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

}  // namespace fiedler
