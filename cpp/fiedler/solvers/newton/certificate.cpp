#include "fiedler/solvers/newton/certificate.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>

#include "fiedler/runtime/parallel.hpp"
#include "fiedler/search/shortlists.hpp"

namespace fiedler {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// What the pairs seen so far do to the bound when Σ is scaled by `scale`.
struct Violations {
  double scale = 1;
  double squares = 0;
  double harmless_scale = kInfinity;  // the largest scale at which no pair is violated

  void add(double net_cost, double resistance) {
    const double violation = scale * resistance - net_cost;
    if (violation <= 0) return;
    squares += violation * violation;
    harmless_scale = std::min(harmless_scale, net_cost / resistance);
  }
};

Violations no_violations(const Point& point, const Problem& problem) {
  return {problem.fit_alpha ? problem.moments.trace() / point.covariance_trace() : 1};
}

double lower_bound(const Point& point, const Problem& problem, const Violations& seen) {
  const double trace = problem.moments.trace();
  const auto unpenalised = [&](double scale) {
    if (!(scale > 0)) return -kInfinity;
    const double slack = problem.fit_alpha ? 0 : trace - scale * point.covariance_trace();
    return point.alpha * slack + point.graph.n_nodes * (1 + std::log(scale)) - point.log_det;
  };
  const double beta = problem.coefficients.beta;
  return std::max(unpenalised(std::min(seen.scale, seen.harmless_scale)),
                  beta > 0 ? unpenalised(seen.scale) - seen.squares / (2 * beta) : -kInfinity);
}

}  // namespace

Certificate certify_working_set(const Point& point, const Problem& problem) {
  Violations seen = no_violations(point, problem);
  for (Index e = 0; e < point.graph.size(); ++e) {
    const Edge edge = point.graph.edges[e];
    seen.add(point.costs[e] - problem.coefficients.gamma * point.fiedler.slope(edge),
             point.resistance(edge));
  }
  return {lower_bound(point, problem, seen), {}};
}

Certificate certify_all_pairs(const Point& point, const Problem& problem, const Matrix& all_costs,
                              Index per_node) {
  const Phase phase("certificate");
  const Node n = point.graph.n_nodes;
  const double beta = problem.coefficients.beta;
  const double gamma = problem.coefficients.gamma;
  Violations seen = no_violations(point, problem);
  const Vector variances = point.covariance.diagonal();
  // bᵀZb ≤ 2Z_ii + 2Z_jj rules most pairs out before their slope is computed.
  const double widest = std::max(seen.scale, 1.0);
  Vector reach = widest * variances;
  if (gamma > 0) reach += 2 * gamma * point.fiedler.embedding().rowwise().squaredNorm();

  const Incidence watched(n, point.graph.edges);
  Shortlists worst(n, per_node, 0, &watched);
  // On smooth data the worst violators all span the same few long gaps, and would crowd out the
  // short edges, so the cheapest violators are listed too.
  Shortlists cheapest(n, per_node, std::numeric_limits<float>::infinity(), &watched);
  std::vector<Violations> by_node(n, seen);
  const auto scan = [&](Index begin, Index end) {
    for (Node j = begin; j < end; ++j) {
      const double* costs = all_costs.col(j).data();
      const double* covariances = point.covariance.col(j).data();
      const double own_reach = reach[j];
      for (Node i = 0; i < n; ++i) {
        if (costs[i] + 2 * widest * covariances[i] - reach[i] >= own_reach) continue;
        const double resistance = variances[i] + variances[j] - 2 * covariances[i];
        const double net_cost = costs[i] - gamma * point.fiedler.slope({i, j});
        by_node[j].add(net_cost, resistance);
        const double pull = resistance - net_cost;
        if (pull > 0) {
          worst.offer(j, i, static_cast<float>(-pull * pull / (resistance * resistance + beta)));
          cheapest.offer(j, i, static_cast<float>(net_cost));
        }
      }
    }
  };
  parallel_ranges(n, 32, scan, n >= 192);
  for (const Violations& part : by_node) {
    seen.squares += part.squares / 2;  // each pair was seen from both ends
    seen.harmless_scale = std::min(seen.harmless_scale, part.harmless_scale);
  }
  std::vector<WeightedEdge> violators = worst.candidates();
  std::ranges::copy(cheapest.candidates(), std::back_inserter(violators));
  return {lower_bound(point, problem, seen), violators};
}

}  // namespace fiedler
