#include "fiedler/solvers/descent/descent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/objective/bounded.hpp"
#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/solvers/descent/soft_penalty.hpp"
#include "fiedler/solvers/descent/start.hpp"
#include "fiedler/solvers/newton/certificate.hpp"
#include "fiedler/solvers/newton/flips.hpp"
#include "fiedler/solvers/sparsify.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {
namespace {

constexpr Index kLevels = 100;  // the paper's 1/ε
constexpr Node kLeafSize = 32;  // nodes; a smaller leaf is scanned faster than it is ruled out
constexpr Index kNewEdgesPerNode = 4;  // in the sparse start, and in each later pass
constexpr int kMaxPasses = 60;         // a guard: the gain is negligible long before
constexpr int kMaxFailures = 3;        // passes that raise h, each bolder than the next
constexpr double kGainPerNode = 0.01;  // that a converged result may leave
constexpr double kWorthAPass = 5;  // tolerances; a smaller gain is lost in the size of the steps

// The root of w(c + βw) = 1. At the optimum the left side is w·r < 1, but for the reward of γ.
double first_weight(double cost, double beta) {
  return 2 / (cost + std::sqrt(cost * cost + 4 * beta));
}

// Where one run of the descent ended, and what could come next.
struct Pass {
  Solution solution;  // with μ = 0
  Vector losses;      // the rise of h if each edge went alone
  Graph rises;        // what each edge, and each of the best absent pairs, would gain alone
  std::vector<Flip> flips;
};

// Weakening an edge raises the resistance of the others, and so can leave an earlier one too
// light. The descent is therefore run again from just above its result, for as long as that pays.
// Small steps never feel μ, which pays only for a whole edge, so edges are pruned between runs.
class RepeatedDescent {
 public:
  RepeatedDescent(const Problem& problem, bool recursive)
      : problem_(problem),
        costs_(problem, problem.allowed),
        rules_{problem.coefficients, kLevels, {}, true, problem.fit_alpha, 0.8} {
    rules_.coefficients.mu = 0;
    if (recursive) rules_.leaf_size = kLeafSize;
  }

  Solution run() {
    Pass pass = converge(first_graph());
    double mu = problem_.coefficients.mu;
    while (problem_.coefficients.mu > 0 || problem_.max_edges) {
      const Graph& graph = pass.solution.graph;
      Pruning pruning = prune(graph, pass.losses, problem_.coefficients.mu, problem_.max_edges);
      const bool removes = pruning.graph.size() < graph.size();
      pruned_ |= removes;
      if (problem_.max_edges && pruned_) mu = pruning.next_loss.value_or(mu);
      if (!removes) break;
      pass = converge(std::move(pruning.graph));
    }
    pass.solution.coefficients.mu = mu;
    pass.solution.objective += mu * pass.solution.graph.size();
    pass.solution.iterations = n_steps_;
    return std::move(pass.solution);
  }

 private:
  double first_weight_of(Edge edge) const {
    return first_weight(costs_(edge), rules_.coefficients.beta);
  }

  // Either start holds the cheapest pair of all, so it shows whether an edge costs nothing.
  Graph first_graph() const {
    const Matrix affinity = -costs_.least();
    Graph graph = rules_.leaf_size ? sparse_start(affinity, kNewEdgesPerNode * affinity.rows())
                                   : complete_start(affinity);
    for (Edge& edge : graph.edges) edge = costs_.cheaper(edge);
    check_bounded(problem_, graph, costs_(graph.edges), {});
    for (Index e = 0; e < graph.size(); ++e) graph.weights[e] = first_weight_of(graph.edges[e]);
    return graph;
  }

  Pass converge(Graph start) {
    const double worthwhile = kWorthAPass * problem_.tolerance * start.n_nodes;
    Pass best = descend(std::move(start));
    double boldness = 1;
    for (int pass = 0, failures = 0; pass < kMaxPasses; ++pass) {
      Pass next = descend(raised(best, boldness));
      const double gain = best.solution.objective - next.solution.objective;
      if (gain > 0) best = std::move(next);
      if (std::abs(gain) <= worthwhile || (gain < 0 && ++failures == kMaxFailures)) break;
      if (gain < 0) boldness /= 3;
    }
    return best;
  }

  static Graph raised(const Pass& pass, double boldness) {
    std::vector<WeightedEdge> candidates;
    candidates.reserve(pass.rises.edges.size());
    for (const Edge edge : pass.rises.edges) candidates.push_back({edge, 0});
    Graph graph = with_edges(pass.solution.graph, std::move(candidates));
    graph.weights += boldness * pass.rises.weights;
    for (Index k = 0; k < boldness * std::ssize(pass.flips); ++k) {
      const Edge edge = pass.solution.graph.edges[pass.flips[k].edge];
      const Index e = std::ranges::lower_bound(graph.edges, edge) - graph.edges.begin();
      graph.edges[e] = flipped(edge);
      graph.weights[e] = pass.flips[k].weight;
    }
    return without_candidates(graph);
  }

  Pass descend(Graph start) {
    // A bridge that h does not want loses 99% in every pass, which must end somewhere.
    for (Index e = 0; e < start.size(); ++e) {
      start.weights[e] = std::max(start.weights[e], first_weight_of(start.edges[e]) / kLevels);
    }
    SoftPenalty penalty(rules_.coefficients.gamma);
    Weakening descent(problem_, std::move(start), rules_, penalty);
    descent.run();

    Point point = descent.point();
    point.costs = problem_.net_costs(point.graph.edges);
    point.fiedler = penalty.fiedler();
    check_bounded(problem_, point.graph, point.costs, point.fiedler.spectrum());
    Solution solution = descent.solution(fiedler_pair(point.graph, point.fiedler.spectrum()), 0,
                                         problem_.moments.trace());
    n_steps_ += solution.iterations;
    rules_.coefficients.alpha = point.alpha;

    Certificate certificate =
        pruned_ ? certify_working_set(point, problem_)
                : certify_all_pairs(point, problem_, costs_, kNewEdgesPerNode, Bounds::kWanted);
    const double gap = solution.objective - certificate.bounds.any_signs;
    const double gap_for_signs = solution.objective - certificate.bounds.same_signs;
    const double rounding = 1e-12 * (std::abs(solution.objective) + point.graph.n_nodes);
    if (std::isfinite(gap)) solution.gap = std::max(gap, 0.0) + rounding;
    Pass pass{std::move(solution), losses(point),
              with_edges(point.graph, std::move(certificate.violators)),
              promising_flips(point, problem_, costs_)};
    // The gap can be far too cautious when β is small beside some edge's resistance.
    const double attainable = plan_rises(point, pass.rises);
    pass.solution.converged =
        std::min(gap_for_signs, attainable) <= kGainPerNode * point.graph.n_nodes;
    return pass;
  }

  Vector losses(const Point& point) const {
    const auto [alpha, beta, gamma, mu] = rules_.coefficients;
    Vector result(point.graph.size());
    for (Index e = 0; e < result.size(); ++e) {
      const Edge edge = point.graph.edges[e];
      const double weight = point.graph.weights[e];
      result[e] = loss_on_removal(weight, point.costs[e], point.resistance(edge), beta) +
                  gamma * point.fiedler.fall_on_removal(edge, weight);
    }
    return result;
  }

  // Replaces each weight with its best rise: at most a doubling, since λ₂ is taken to be linear.
  // Returns the sum of what they would gain.
  double plan_rises(const Point& point, Graph& pairs) const {
    double gain = 0;
    const auto [alpha, beta, gamma, mu] = rules_.coefficients;
    for (Index e = 0; e < pairs.size(); ++e) {
      const Edge edge = pairs.edges[e];
      const double r = point.resistance(edge);
      const double price =
          costs_(edge) + beta * pairs.weights[e] - gamma * point.fiedler.slope(edge);
      const double most = std::max(pairs.weights[e], first_weight_of(edge));
      const bool wants_more = price + beta * most <= r / (1 + most * r);
      pairs.weights[e] = wants_more ? most : best_new_weight(price, r, beta);
      gain += gain_on_addition(pairs.weights[e], price, r, beta);
    }
    return gain;
  }

  const Problem& problem_;
  PairCosts costs_;
  WeakeningRules rules_;
  bool pruned_ = false;  // from then on, no pair is added
  Index n_steps_ = 0;
};

}  // namespace

Solution solve_descent(const Problem& problem, bool recursive) {
  const double n = problem.moments.n_nodes();
  double n_edges = problem.allowed ? std::ssize(*problem.allowed) : n * (n - 1) / 2;
  if (recursive) n_edges = std::min(n_edges, 10 * kNewEdgesPerNode * n);  // over all passes
  check_affordable(n, n_edges, kLevels, 0, R"(use method="newton" or method="auto")");
  return RepeatedDescent(problem, recursive).run();
}

}  // namespace fiedler
