#include "fiedler/solvers/descent/descent.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "fiedler/objective/bounded.hpp"
#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/solvers/descent/soft_charge.hpp"
#include "fiedler/solvers/descent/start.hpp"
#include "fiedler/solvers/sparsify.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {
namespace {

constexpr Index kLevels = 100;
constexpr Node kLeafSize = 16;
constexpr Index kExtraEdgesPerNode = 12;
constexpr double kHeadroom = 1.25;
constexpr double kHeadroomGrowth = 3;
constexpr int kMaxRaises = 20;

// A pair is wanted when its cost is below its resistance, which is mostly a sum of one term for
// each end. So costs are judged against those of the two nodes' own nearest partners.
Matrix merits(const Problem& problem) {
  Matrix costs = cost_matrix(problem.moments, problem.allowed);
  const Index n = costs.rows();
  Vector reach(n);
  for (Index v = 0; v < n; ++v) {
    checkpoint();
    Vector column = costs.col(v);
    const auto rank = std::min<Index>(kExtraEdgesPerNode, column.array().isFinite().count()) - 1;
    std::nth_element(column.begin(), column.begin() + rank, column.end());
    reach[v] = column[rank] + 1e-12;
  }
  for (Index v = 0; v < n; ++v) costs.col(v).array() /= -(reach.array() + reach[v]);
  return costs;
}

Graph start_edges(const Problem& problem, bool recursive) {
  const Index n = problem.moments.n_nodes();
  const Index extra =
      std::max(kExtraEdgesPerNode * n, 2 * std::min(problem.max_edges.value_or(0), n * n));
  Index n_edges = problem.allowed ? std::ssize(*problem.allowed) : n * (n - 1) / 2;
  if (recursive) n_edges = std::min(n_edges, n - 1 + extra);
  check_affordable(n, n_edges, kLevels, 0, "use method=\"newton\" or method=\"auto\"");
  return recursive ? sparse_start(merits(problem), extra) : complete_start(merits(problem));
}

// At the optimum w(c + βw) = w(r + γ·bᵀZb), and wr < 1. So w(c + βw) = headroom puts a weight
// above its optimum, unless γ pulls harder than the headroom allows for.
Vector start_weights(const Vector& costs, double beta, double headroom) {
  if (beta == 0 && costs.minCoeff() <= 1e-14) {
    throw std::invalid_argument(
        "with beta=0 the objective has no minimum: two nodes have equal values, so their edge "
        "grows without limit; make beta positive or leave one of them out");
  }
  return 2 * headroom / (costs.array() + (costs.array().square() + 4 * beta * headroom).sqrt());
}

// Whether some edge that was never weakened would gain from being heavier.
bool started_too_low(const Weakening& descent, const SoftCharge& charge, double headroom) {
  const Graph& graph = descent.graph();
  for (Index e = 0; e < graph.size(); ++e) {
    const double pull = descent.resistances().values()[e] + charge.standing(graph.edges[e]);
    if (descent.untouched(e) && graph.weights[e] * pull > 1.02 * headroom) return true;
  }
  return false;
}

// The rise of h if each edge went alone.
Vector removal_losses(const Weakening& descent, const Vector& costs, const SoftFiedler& fiedler,
                      const Coefficients& of) {
  const Graph& graph = descent.graph();
  Vector losses(graph.size());
  for (Index e = 0; e < graph.size(); ++e) {
    const double weight = graph.weights[e];
    losses[e] = loss_on_removal(weight, costs[e], descent.resistances().values()[e], of.beta) +
                of.gamma * fiedler.fall_on_removal(graph.edges[e], weight);
  }
  return losses;
}

}  // namespace

// Small steps never feel μ, which pays only for a whole edge, and weights cannot rise again when a
// neighbour goes. So h is descended, edges are pruned, and the descent starts anew on the rest.
Solution solve_descent(const Problem& problem, bool recursive) {
  const Moments& moments = problem.moments;
  WeakeningRules rules{problem.coefficients, kLevels, {}, true, problem.fit_alpha, 0.9};
  rules.coefficients.mu = 0;
  if (recursive) rules.leaf_size = kLeafSize;
  const bool sparsifies = problem.coefficients.mu > 0 || problem.max_edges;

  Graph start = start_edges(problem, recursive);
  double mu = problem.coefficients.mu;
  double headroom = kHeadroom;
  bool pruned = false;
  Index n_steps = 0;
  for (int raises = 0;;) {
    start.weights = start_weights(moments.costs(start.edges), rules.coefficients.beta, headroom);
    SoftCharge charge(rules.coefficients.gamma);
    Weakening descent(moments, start, rules, charge);
    descent.run();
    n_steps += descent.n_steps();
    const Graph& graph = descent.graph();
    const Vector costs = moments.costs(graph.edges);
    check_bounded(problem, graph, costs, charge.fiedler().spectrum());

    const bool too_low = started_too_low(descent, charge, headroom);
    if (too_low && ++raises <= kMaxRaises) {
      headroom *= kHeadroomGrowth;
      continue;
    }
    if (sparsifies) {
      const Vector losses = removal_losses(descent, costs, charge.fiedler(), rules.coefficients);
      Pruning pruning = prune(graph, losses, problem.coefficients.mu, problem.max_edges);
      const bool removes = pruning.graph.size() < graph.size();
      pruned |= removes;
      if (problem.max_edges && pruned) mu = pruning.next_loss.value_or(mu);
      if (removes) {
        start = std::move(pruning.graph);
        continue;
      }
    }
    Solution solution =
        descent.solution(fiedler_pair(graph, charge.fiedler().spectrum()), mu, moments.trace());
    solution.converged = !too_low;
    solution.iterations = n_steps;
    return solution;
  }
}

}  // namespace fiedler
