#include "fiedler/solvers/newton/newton.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/search/nearest.hpp"
#include "fiedler/solvers/newton/certificate.hpp"
#include "fiedler/solvers/newton/convex.hpp"
#include "fiedler/solvers/newton/exact_offers.hpp"
#include "fiedler/solvers/sparsify.hpp"
#include "fiedler/spectral/fiedler_pair.hpp"

namespace fiedler {
namespace {

constexpr int kAdditionRounds = 3;  // later ones seldom add an edge
constexpr double kSwapMargin = 4;   // a new edge's gain over the loss of the one that it displaces
constexpr int kLinkRounds = 3;      // of offering links, before they are forced

// The rise of h if each edge went alone. To first order the smoothed λ₂ falls by wz. Only losses
// near the decision need the exact fall.
Vector removal_losses(const Point& point, const Coefficients& of, double exact_below) {
  Vector losses = Vector::Zero(point.graph.size());
  for (Index e = 0; e < point.graph.size(); ++e) {
    const Edge edge = point.graph.edges[e];
    const double w = point.graph.weights[e];
    if (w == 0) continue;
    const double plain = loss_on_removal(w, point.costs[e], point.resistance(edge), of.beta);
    losses[e] = plain + of.gamma * w * point.fiedler.slope(edge);
    if (losses[e] < exact_below && plain + of.gamma * 2 * w >= exact_below) {
      losses[e] = plain + of.gamma * point.fiedler.fall_on_removal(edge, w);
    }
  }
  return losses;
}

class SparseNewton {
 public:
  explicit SparseNewton(const Problem& problem)
      : problem_(problem), convex_(problem), completer_(problem) {}

  Solution run() {
    if (problem_.coefficients.mu > 0 || problem_.max_edges) {
      convex_.approach(Scope::kAllPairs);
      report_progress(0.3);
      if (problem_.coefficients.mu > 0) scope_ = Scope::kWorkingSet;
      while (remove_edges()) convex_.approach(scope_);
      for (int round = 0; round < kAdditionRounds && exchange_edges();) ++round;
    }
    if (problem_.completion) complete(*problem_.completion);
    do {
      converge_connected();
    } while (remove_edges());
    convex_.admit(weigh_links(missing_required(graph(), problem_), problem_));
    return solution();
  }

 private:
  const Graph& graph() const { return convex_.point().graph; }

  void complete(const Completion& completion) {
    const PairCosts costs(problem_, completion.allowed);
    while (completer_.has_round()) {
      convex_.approach(scope_);
      const Phase phase("completion");
      const Point& point = convex_.point();
      const std::vector<Offer> offers =
          exact_offers(point, costs, problem_.coefficients.gamma, completion.price);
      ExactResistances resistances(point);
      convex_.admit(completer_.next_round(offers, resistances, point.fiedler.embedding()));
    }
    convex_.admit(completer_.fill_budget());
  }

  double objective() const {
    return convex_.objective(convex_.point().fiedler.lowest()) +
           problem_.coefficients.mu * graph().n_positive();
  }

  // Gains and losses are estimates for single edges, so an exchange that raised J is undone.
  bool exchange_edges() {
    const Graph before = graph();
    const double objective_before = objective();
    const double mu_before = implied_mu_;
    if (!add_edges()) return false;
    do {
      convex_.approach(scope_);
    } while (remove_edges());
    if (objective() <= objective_before) return true;
    implied_mu_ = mu_before;
    convex_.move_to(before);
    return false;
  }

  bool remove_edges() {
    const double mu = problem_.coefficients.mu;
    if (mu == 0 && !problem_.max_edges) return false;
    const Vector losses = removal_losses(convex_.point(), problem_.coefficients, mu);
    Vector slopes(graph().size());
    std::ranges::transform(graph().edges, slopes.begin(), [&](Edge edge) {
      return problem_.coefficients.gamma * convex_.point().fiedler.slope(edge);
    });
    const Pruning pruning = prune(graph(), losses, mu, problem_.max_edges, slopes);
    if (pruning.next_loss) implied_mu_ = *pruning.next_loss;
    if (pruning.graph.size() == graph().n_positive()) return false;
    scope_ = Scope::kWorkingSet;
    convex_.prune_to(pruning.graph);
    return true;
  }

  // Adds pairs that each lower J alone and that share no node. The derivative of γλ₂ counts as
  // further resistance, as in completion.hpp.
  // Under a budget each displaces another edge, so it has to be clearly better.
  bool add_edges() {
    if (scope_ == Scope::kAllPairs) return false;
    const double beta = problem_.coefficients.beta;
    const double price = problem_.max_edges ? kSwapMargin * implied_mu_ : problem_.coefficients.mu;
    const Point& point = convex_.point();
    std::vector<std::pair<double, Edge>> offers;
    for (const auto& [edge, zero] :
         certify_all_pairs(point, problem_, convex_.all_costs(), 1, Bounds::kUnwanted).violators) {
      const double cost = convex_.all_costs()(edge);
      const double r =
          point.resistance(edge) + problem_.coefficients.gamma * point.fiedler.slope(edge);
      const double gain = gain_on_addition(best_new_weight(cost, r, beta), cost, r, beta);
      if (gain > price) offers.emplace_back(-gain, edge);
    }
    std::ranges::sort(offers);
    std::vector<bool> taken(graph().n_nodes);
    std::vector<WeightedEdge> additions;
    double gain = 0;
    for (const auto& [loss, edge] : offers) {
      if (taken[edge.i] || taken[edge.j]) continue;
      taken[edge.i] = taken[edge.j] = true;
      additions.push_back({edge, 0});
      gain += -loss - (problem_.max_edges ? implied_mu_ : price);
    }
    // Within a budget, swaps that gain less than the tolerance are not worth their steps.
    if (problem_.max_edges && gain < problem_.tolerance * graph().n_nodes) return false;
    convex_.watch(additions);
    return !additions.empty();
  }

  // Links are first offered as candidates. If the optimum leaves them at zero, they are forced.
  void converge_connected() {
    bounds_ = convex_.converge(scope_);
    for (int round = 0;; ++round) {
      const std::vector<Edge> links = cheapest_links(graph(), problem_);
      if (links.empty()) break;
      std::vector<WeightedEdge> weighted = weigh_links(links, problem_);
      if (scope_ == Scope::kWorkingSet) {
        const int iterations = convex_.iterations();
        std::vector<WeightedEdge> candidates = weighted;
        for (WeightedEdge& candidate : candidates) candidate.weight = 0;
        convex_.watch(std::move(candidates));
        if (round < kLinkRounds) {
          bounds_ = convex_.converge(scope_);
          if (convex_.iterations() > iterations) continue;
        } else {
          bounds_ = certify_working_set(convex_.point(), problem_).bounds;
        }
      }
      convex_.move_to(with_edges(graph(), std::move(weighted)));
    }
  }

  Solution solution() const {
    const Point& point = convex_.point();
    Solution result;
    result.graph = without_candidates(point.graph);
    result.coefficients = problem_.coefficients;
    result.coefficients.alpha = point.alpha;
    if (problem_.max_edges && scope_ == Scope::kWorkingSet) result.coefficients.mu = implied_mu_;
    if (!problem_.weights_only || problem_.coefficients.gamma > 0) {
      result.fiedler = fiedler_pair(result.graph, point.fiedler.spectrum());
    }
    const double h = convex_.objective(result.fiedler.value);
    result.objective = h + result.coefficients.mu * result.graph.size();
    const double rounding = 1e-12 * (std::abs(h) + point.graph.n_nodes);
    if (std::isfinite(bounds_.any_signs))
      result.gap = std::max(h - bounds_.any_signs, 0.0) + rounding;
    // One tolerance for the optimum, one for the links, and one for the error in the tracked λ₂.
    result.converged = std::max(h - bounds_.same_signs, 0.0) + rounding <= 3 * convex_.tolerance();
    result.converged = result.converged || (problem_.weights_only && convex_.seems_settled());
    result.iterations = convex_.iterations();
    result.added = completer_.added();
    return result;
  }

  const Problem& problem_;
  ConvexNewton convex_;
  Completer completer_;
  Scope scope_ = Scope::kAllPairs;
  LowerBounds bounds_;
  double implied_mu_ = 0;
};

}  // namespace

Solution solve_newton(const Problem& problem) { return SparseNewton(problem).run(); }

}  // namespace fiedler
