#include "fiedler/solvers/sketch/sketch.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "fiedler/linalg/inverse.hpp"
#include "fiedler/linalg/sparse_inverse.hpp"
#include "fiedler/objective/bounded.hpp"
#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/objective/lifted_precision.hpp"
#include "fiedler/objective/transform.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/solvers/first_guess.hpp"
#include "fiedler/solvers/sketch/sketched_offers.hpp"
#include "fiedler/solvers/sketch/stochastic.hpp"
#include "fiedler/solvers/sparsify.hpp"
#include "fiedler/spectral/cheeger_tree.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {
namespace {

constexpr Index kStartingNeighbours = 12;  // most of a typical optimum's edges are among them
constexpr Index kNewPerNode = 8;           // more than Newton takes, since a search is dear
constexpr int kMaxSearches = 8;            // an optimum that needs more is too dense for the sketch
constexpr int kShortRun = 4;               // steps: enough for new edges to find their weight
constexpr Node kLargeFrom = 10000;         // nodes; from here, searches take most of the time
constexpr Node kOrderFrom = 4000;          // nodes; below, the probes fit the cache in any order
constexpr Node kExactLogDetUpTo = 3000;    // nodes; so far, N³/3 flops are a small part
constexpr double kSettled = 1.5e-3;        // of h, a node: just above what the probes' noise moves
constexpr double kLastRound = 0.01;  // of the edges; removing fewer hardly changes the other losses
constexpr Index kOfferGrain = 2048;  // pairs: enough work to be worth waking a thread
constexpr int kLongestRun = 100;     // steps; the noise falls only as their root

std::optional<double> exact_log_det(const Graph& graph, double alpha, bool is_signed) {
  if (!LiftedPrecision::is_needed(LiftedPrecision::lift_of(graph, is_signed), alpha)) {
    return log_det_of_precision(graph, alpha);
  }
  LiftedPrecision precision(graph, alpha, is_signed);
  const auto lifted = log_determinant(std::move(precision.matrix));
  if (!lifted) return std::nullopt;
  return *lifted - precision.log_det_of_lift;
}

class SparseSketch {
 public:
  SparseSketch(const Problem& problem, Guess guess)
      : problem_(problem),
        convex_(problem, std::move(guess.graph), guess.alpha),
        completer_(problem) {}

  Solution run() {
    const bool sparse = problem_.coefficients.mu > 0 || problem_.max_edges;
    find_support(sparse);
    if (sparse) thin_out();
    // Pruning a smooth graph can take every edge across a long gap, so it gets a second look.
    if (implied_mu_ > 0 && convex_.is_smooth() && !is_large()) {
      convex_.move_to(convex_.renewed(1, n_draws()));
      thin_out();
    }
    complete();
    report_progress(0.8);
    do {
      settle();
    } while (problem_.max_edges && remove_edges(0));
    report_progress(0.9);
    return solution();
  }

 private:
  const Graph& graph() const { return convex_.graph(); }

  bool is_large() const { return graph().n_nodes > kLargeFrom; }
  int n_draws() const { return is_large() ? 1 : (convex_.is_smooth() ? 8 : 2); }

  // A search costs far more than a step, so a large graph gets fewer and rougher ones. Late
  // searches find only weak edges, which pruning would drop again unless the graph is smooth.
  void find_support(bool sparse) {
    convex_.take_steps(kShortRun);
    // With signs, only a search could flip an edge.
    complete_ =
        !problem_.is_signed && problem_.allowed && graph().size() == std::ssize(*problem_.allowed);
    if (complete_) return;
    const int searches = (sparse && !convex_.is_smooth() ? 2 : 4) / (is_large() ? 2 : 1);
    for (int search = 0; search < searches || (!complete_ && search < kMaxSearches); ++search) {
      // A search that is still needed after the planned ones means a dense optimum.
      const Index per_node = kNewPerNode * (1 + std::max(search - searches + 1, 0));
      convex_.move_to(convex_.renewed(per_node, n_draws()));
      const double entered = convex_.take_steps(kShortRun).entered;
      complete_ = sparse || entered < 2 * kSettled;
      report_progress(0.3 + 0.3 * std::min(search + 1, searches) / searches);
    }
  }

  void complete() {
    while (completer_.has_round()) {
      convex_.take_steps(2 * kShortRun);
      SketchedResistances resistances(convex_);
      const Phase phase("completion");
      const NodeMatrix& embedding = convex_.fiedler().embedding();
      const std::vector<Edge> pairs = pairs_to_examine(problem_, embedding);
      std::vector<Offer> offers(pairs.size());
      parallel_ranges(std::ssize(pairs), kOfferGrain, [&](Index begin, Index end) {
        for (Index k = begin; k < end; ++k)
          offers[k] = completer_.better_offer(pairs[k], resistances);
      });
      admit(completer_.next_round(offers, resistances, embedding));
    }
    admit(completer_.fill_budget());
  }

  void admit(std::vector<WeightedEdge> edges) {
    if (!edges.empty()) convex_.move_to(with_edges(graph(), std::move(edges)));
  }

  void thin_out() {
    int round = 0;
    do {
      // Far above the budget, noise only changes the order in which edges go.
      const bool far = problem_.max_edges && graph().n_positive() > 2 * *problem_.max_edges;
      convex_.take_steps(far && is_large() ? kShortRun : 2 * kShortRun);
      report_progress(0.8 - 0.6 / (++round + 3));
    } while (remove_edges(kLastRound));
  }

  // With μ, a round that would take less than the share `negligible` of the edges ends the pruning.
  bool remove_edges(double negligible) {
    const auto [alpha, beta, gamma, mu] = problem_.coefficients;
    // At the optimum r = c − γz + βw, which is far less noisy than the estimate of r.
    Vector losses(graph().size());
    for (Index e = 0; e < graph().size(); ++e) {
      checkpoint_at(e);
      const double w = graph().weights[e];
      const double cost = convex_.costs()[e] - convex_.fiedler_slopes()[e];
      losses[e] = loss_on_removal(w, cost, cost + beta * w, beta);
    }
    Pruning pruning = prune(graph(), losses, mu, problem_.max_edges, convex_.fiedler_slopes());
    const Index removed = graph().n_positive() - pruning.graph.size();
    if (removed == 0) return false;
    const bool more = problem_.max_edges || removed > negligible * graph().n_positive();
    implied_mu_ = pruning.next_loss.value_or(0);
    convex_.move_to(std::move(pruning.graph));
    return more;
  }

  void settle() {
    // The probes of a smooth graph are noisier.
    const int wanted = (convex_.is_smooth() && !is_large() ? 11 : 3) * kShortRun;
    if (convex_.age() < wanted) convex_.take_steps(wanted - convex_.age());
    settled_ = false;
    for (int steps = 3 * kShortRun; steps <= kLongestRun && !settled_; steps *= 2) {
      const auto progress = convex_.take_steps(steps);
      settled_ = progress.moved < kSettled && progress.remaining < 2 * kSettled;
    }
  }

  double log_det(const Graph& final_graph) {
    if (final_graph.n_nodes > kExactLogDetUpTo) {
      convex_.move_to(final_graph);
      return convex_.estimate_log_det();
    }
    const Phase phase("objective");
    const auto found = exact_log_det(final_graph, convex_.alpha(), problem_.is_signed);
    if (!found) throw_singular();
    return *found;
  }

  Solution solution() {
    Solution result;
    result.graph = without_candidates(graph());
    result.graph =
        with_edges(result.graph, weigh_links(missing_required(graph(), problem_), problem_));
    const auto links = cheapest_links(result.graph, problem_);
    result.graph = with_edges(result.graph, weigh_links(links, problem_));
    result.coefficients = problem_.coefficients;
    result.coefficients.alpha = convex_.alpha();
    if (problem_.max_edges) result.coefficients.mu = implied_mu_;
    result.objective = std::numeric_limits<double>::quiet_NaN();
    if (!problem_.weights_only || problem_.coefficients.gamma > 0) {
      result.fiedler = fiedler_pair(result.graph, convex_.fiedler().spectrum());
      result.objective = convex_objective(result.graph, problem_.net_costs(result.graph.edges),
                                          problem_.moments.trace(), log_det(result.graph),
                                          result.fiedler.value, result.coefficients) +
                         result.coefficients.mu * result.graph.size();
    }
    result.converged = settled_ && complete_ && convex_.solves_succeeded();
    result.iterations = convex_.iterations();
    result.added = completer_.added();
    return result;
  }

  const Problem& problem_;
  StochasticNewton convex_;
  Completer completer_;
  double implied_mu_ = 0;
  bool complete_ = false;  // no more candidates are needed
  bool settled_ = false;
};

}  // namespace

Solution solve_sketch(Problem problem) {
  Guess guess = first_guess(problem, kStartingNeighbours);
  report_progress(0.25);
  if (guess.graph.n_nodes < kOrderFrom) return SparseSketch(problem, std::move(guess)).run();

  // In the order of the Cheeger tree, neighbours lie close in memory and belong to one thread.
  std::vector<Node> order;
  {
    const Phase phase("cheeger tree");
    order = CheegerTree(guess.graph, 512).order();
    reorder(problem, order);
    guess.graph = relabelled(guess.graph, positions_in(order));
  }
  Solution solution = SparseSketch(problem, std::move(guess)).run();
  restore_order(solution, order);
  return solution;
}

}  // namespace fiedler
