#include "fiedler/solvers/newton/convex.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "fiedler/objective/bounded.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/solvers/first_guess.hpp"
#include "fiedler/solvers/newton/flips.hpp"
#include "fiedler/solvers/newton/step.hpp"
#include "fiedler/spectral/low_spectrum.hpp"

namespace fiedler {
namespace {

constexpr Index kFirstNeighbours = 12;  // most of a typical optimum's edges are among them
constexpr Index kViolatorsPerNode = 3;  // of each kind; more make a step dearer than they save
constexpr double kSmallStep = 0.02;     // a node: the next Newton step would gain far less again
constexpr double kCooling = 0.2;        // gentle enough for the last optimum to be a good start
constexpr double kUnderrated = 1.2;  // decrease over promise; a doubling of one weight has 2·log 2
constexpr double kExtension = 1.5;   // further steps; much more would overshoot the minimum
// Inexact Newton (Dembo, Eisenstat and Steihaug, 1982): the model is minimised only roughly while
// a step promises more than kNear a node, and closely only where the gap has stopped shrinking.
constexpr double kNear = 1e-3;
constexpr double kFarForcing = 0.04;
constexpr double kNearForcing = 0.01;
constexpr double kSlowForcing = 1e-3;
constexpr double kLeftByStep = 0.3;     // of its promise: cautious, as convergence is superlinear
constexpr int kMaxHalvings = 20;        // a millionth of a step is no step
constexpr int kMostApproachSteps = 50;  // a guard, several times what one change of the edges needs
// While edges are still being chosen, smoothing may change λ₂ by this share. The derivative of the
// smoothed λ₂ also shows the cuts that are nearly as weak as the weakest.
constexpr double kApproachBlur = 0.05;
constexpr int kMaxStalls = 4;     // steps in a row that gain nothing but rounding
constexpr Node kPolishUpTo = 64;  // nodes; so far a further step costs next to nothing
constexpr double kArmijo = 0.01;  // of the slope; well below ½, so that a whole Newton step passes
constexpr double kFlipArmijo = 0.1;  // the same for flips, whose gains do not simply add
constexpr double kGoodShrink = 0.6;  // of the gap in a step; any slower, and the model is at fault
constexpr double kSmoothingPart = 0.3;  // of the tolerance or the gap, that smoothing λ₂ may cost

// The temperature at which the lowest eight eigenvalues all take part.
double warm_temperature(const Spectrum& spectrum) {
  return (spectrum.values[std::min<Index>(spectrum.size(), 8) - 1] - spectrum.values[0]) / 5;
}

}  // namespace

ConvexNewton::ConvexNewton(const Problem& problem)
    : problem_(&problem),
      all_costs_(problem, problem.allowed),
      point_(problem),
      precision_(kSmallStep * problem.moments.n_nodes()) {
  Guess guess = first_guess(problem, kFirstNeighbours);
  point_.alpha = guess.alpha;
  move_to(std::move(guess.graph));
}

double ConvexNewton::objective(double fiedler_value) const {
  Coefficients coefficients = problem_->coefficients;
  coefficients.alpha = point_.alpha;
  return convex_objective(point_.graph, point_.costs, point_.data_trace, point_.log_det,
                          fiedler_value, coefficients);
}

void ConvexNewton::set_working_set(Graph graph) {
  point_.graph = std::move(graph);
  point_.costs = all_costs_(point_.graph.edges);
}

void ConvexNewton::watch(std::vector<WeightedEdge> candidates) {
  if (!candidates.empty()) slack_ = kUnknown;
  set_working_set(with_edges(point_.graph, std::move(candidates)));
}

void ConvexNewton::admit(std::vector<WeightedEdge> edges) {
  if (edges.empty()) return;
  for (const WeightedEdge& added : edges) all_costs_.allow(added.edge, problem_->moments);
  move_to(with_edges(point_.graph, std::move(edges)));
}

// Fewer edges cannot have a lower optimum, so the slack grows by no more than h does.
void ConvexNewton::prune_to(Graph graph) {
  const double least = objective(point_.fiedler.value()) - slack_;
  move_to(std::move(graph));
  slack_ = objective(point_.fiedler.value()) - least;
}

void ConvexNewton::move_to(Graph graph) {
  set_working_set(std::move(graph));
  cooled_ = false;
  slack_ = kUnknown;
  if (!evaluate(Incidence(point_.graph.n_nodes, point_.graph.edges), point_.fiedler.spectrum())) {
    throw_singular();
  }
}

bool ConvexNewton::evaluate(const Incidence& incidence, const Spectrum& previous) {
  if (!point_.factorise()) return false;
  const double gamma = problem_->coefficients.gamma;
  if (gamma == 0) return true;
  const Phase phase("spectrum");
  const TrackingGoal goal{1e-3 * precision_ / gamma, 4 * temperature_, 2000};
  Spectrum spectrum = track_low_spectrum(point_.graph, incidence, previous, n_pairs_, goal);
  if (temperature_ == 0) temperature_ = std::max(warm_temperature(spectrum), tolerance() / gamma);
  point_.fiedler = SoftFiedler(std::move(spectrum), temperature_, point_.graph);
  return true;
}

void ConvexNewton::cool() {
  set_temperature(kCooling * temperature_);
  cooled_ = true;
}

void ConvexNewton::set_temperature(double temperature) {
  temperature_ = temperature;
  slack_ = kUnknown;
  point_.fiedler = SoftFiedler(point_.fiedler.spectrum(), temperature, point_.graph);
}

// The model of the Fiedler term knows only the eigenpairs that are followed. More can help
// only if the term is as large as what is `at_stake`.
bool ConvexNewton::widen_spectrum(double at_stake) {
  const Index known = point_.fiedler.spectrum().size();
  const Node n = point_.graph.n_nodes;
  const bool affordable = n <= 1000 || 16 * n_pairs_ <= n;
  if (known == 0 || known == n - 1 || !affordable) return false;
  const double highest = point_.fiedler.spectrum().values[known - 1];
  if (problem_->coefficients.gamma * highest < at_stake) return false;
  n_pairs_ *= 2;
  move_to(point_.graph);
  return true;
}

// A step that had to be cut short may have met a kink of λ₂. More eigenpairs show it, and
// smoothing it more costs little while the step promises much.
void ConvexNewton::mend_model(double promise) {
  const double gamma = problem_->coefficients.gamma;
  if (gamma == 0 || widen_spectrum(promise)) return;
  if (!cooled_ && 0.01 * promise > gamma * temperature_) set_temperature(0.01 * promise / gamma);
}

// Over all pairs it also renews the candidates of the working set.
LowerBounds ConvexNewton::examine(Scope scope, Bounds bounds) {
  if (scope == Scope::kWorkingSet) {
    return bounds == Bounds::kWanted ? certify_working_set(point_, *problem_).bounds
                                     : LowerBounds{};
  }
  point_.graph = without_candidates(point_.graph);
  Certificate found = certify_all_pairs(point_, *problem_, all_costs_, kViolatorsPerNode, bounds);
  set_working_set(with_edges(point_.graph, std::move(found.violators)));
  return found.bounds;
}

// Flips interact, so ever fewer of the best are tried until h falls. Returns whether it did.
bool ConvexNewton::flip_signs(double worthwhile) {
  if (!problem_->is_signed) return false;
  std::vector<Flip> flips = promising_flips(point_, *problem_, all_costs_);
  const Graph graph = point_.graph;
  const double before = objective(point_.fiedler.value());
  for (;; flips.resize((flips.size() + 2) / 4)) {
    Graph trial = graph;
    double gain = 0;
    for (const Flip& flip : flips) {
      trial.edges[flip.edge] = flipped(trial.edges[flip.edge]);
      trial.weights[flip.edge] = flip.weight;
      gain += flip.gain;
    }
    if (!(gain > worthwhile)) break;
    set_working_set(std::move(trial));
    const bool regular =
        evaluate(Incidence(graph.n_nodes, point_.graph.edges), point_.fiedler.spectrum());
    if (regular && objective(point_.fiedler.value()) < before - kFlipArmijo * gain) {
      slack_ = kUnknown;
      return true;
    }
  }
  if (point_.graph.edges != graph.edges) {
    const double slack = slack_;
    move_to(graph);
    slack_ = slack;
  }
  return false;
}

// Newton's step can at most double a weight that is far too light, so going on often pays. Falling
// weights go on in proportion, and stay positive. Returns the further decrease of h.
double ConvexNewton::extend(const NewtonStep& step, const Incidence& incidence) {
  const Point reached = point_;
  const double before = objective(point_.fiedler.value());
  const auto further = [](double value, double change) {
    return change >= 0 ? value + kExtension * change
                       : value * value / (value - kExtension * change);
  };
  point_.graph.weights = point_.graph.weights.binaryExpr(step.weights, further);
  if (problem_->fit_alpha)
    point_.alpha = std::max(further(point_.alpha, step.alpha), point_.least_alpha);
  if (evaluate(incidence, reached.fiedler.spectrum())) {
    const double decrease = before - objective(point_.fiedler.value());
    if (decrease > 0) return decrease;
  }
  point_ = reached;
  return 0;
}

ConvexNewton::Outcome ConvexNewton::take_step(double forcing) {
  ++iterations_;
  slack_ = kUnknown;
  const Incidence incidence(point_.graph.n_nodes, point_.graph.edges);
  const NewtonStep step = newton_step(point_, incidence, *problem_, forcing);
  if (!(step.slope < 0)) return {};
  precision_ = std::max(std::min(precision_, -step.slope), tolerance() / 10);

  const double before = objective(point_.fiedler.value());
  const double rounding = 1e-13 * (std::abs(before) + point_.graph.n_nodes);
  const Vector weights = point_.graph.weights;
  const double alpha = point_.alpha;
  const SoftFiedler fiedler = point_.fiedler;
  double length = 1;
  for (int halving = 0; halving < kMaxHalvings; ++halving, length /= 2) {
    point_.graph.weights = (weights + length * step.weights).cwiseMax(0);
    point_.alpha = alpha + length * step.alpha;
    if (!evaluate(incidence, fiedler.spectrum())) continue;
    double decrease = before - objective(point_.fiedler.value());
    if (decrease >= -kArmijo * length * step.slope - rounding) {
      check_bounded(*problem_, point_.graph, point_.costs, point_.fiedler.spectrum());
      if (length == 1 && decrease > kUnderrated * -step.slope / 2 && decrease > tolerance()) {
        decrease += extend(step, incidence);
      }
      if (length == 1) slack_ = kLeftByStep * -step.slope / 2;
      if (length < 1) mend_model(-step.slope / 2);
      return {decrease, -step.slope / 2, length};
    }
  }
  point_.graph.weights = weights;
  point_.alpha = alpha;
  evaluate(incidence, fiedler.spectrum());
  return {};
}

void ConvexNewton::approach(Scope scope) {
  // An edge that is not found over all pairs is lost for good, so that search is more patient.
  const double share = kSmallStep / (scope == Scope::kAllPairs ? 4 : 1);
  const double gamma = problem_->coefficients.gamma;
  precision_ = share * magnitude();
  const int last = iterations_ + std::min(problem_->max_iterations, kMostApproachSteps);
  while (iterations_ < last && !seems_settled()) {
    examine(scope, Bounds::kUnwanted);
    const Outcome outcome = take_step(kFarForcing);
    const double small = share * magnitude();
    if (outcome.promise > small) continue;
    const double allowed = kApproachBlur * gamma * point_.fiedler.lowest();
    if (gamma * point_.fiedler.excess() <= std::max(small / 10, allowed)) return;
    cool();
  }
}

LowerBounds ConvexNewton::converge(Scope scope) {
  const double gamma = problem_->coefficients.gamma;
  const int last = iterations_ + problem_->max_iterations;
  LowerBounds bounds;
  // A bound for the signs of an earlier point says nothing of this one's.
  const auto tighten = [&] {
    const LowerBounds now = examine(scope);
    bounds.any_signs = std::max(bounds.any_signs, now.any_signs);
    bounds.same_signs = std::max(bounds.any_signs, now.same_signs);
    return objective(point_.fiedler.lowest()) - bounds.same_signs;
  };
  double last_gap = kUnknown;
  Outcome outcome{last_gap, last_gap, 1};
  bool polish = point_.graph.n_nodes <= kPolishUpTo;
  for (int stalls = 0, slow = 0;;) {
    double gap = tighten();
    if (iterations_ < last && flip_signs(std::max(tolerance(), gap))) {
      if (scope == Scope::kWorkingSet) bounds = {};  // which is now another set
      gap = tighten();
    }
    if (problem_->weights_only) gap = std::min(gap, slack_);
    // Where steps are cheap, one more after the tolerance doubles the digits of the weights.
    const bool done =
        gap <= tolerance() && (gap <= 1e-3 * tolerance() || !std::exchange(polish, false));
    if (done || iterations_ >= last) return bounds;
    report_progress(0.9 * std::log(point_.graph.n_nodes / gap) / -std::log(problem_->tolerance));

    const double smoothing = gamma * point_.fiedler.excess();
    const bool progressed = gap < kGoodShrink * last_gap && outcome.length == 1;
    slow = progressed ? 0 : slow + 1;
    last_gap = gap;
    if (smoothing > kSmoothingPart * tolerance() &&
        smoothing > std::min(kSmoothingPart * gap, outcome.promise)) {
      cool();
      slow = 0;
    } else if (slow >= 2 && widen_spectrum(outcome.promise)) {
      slow = 0;
    }
    const bool far = outcome.promise > kNear * magnitude();
    outcome = take_step(far ? kFarForcing : (slow > 0 ? kSlowForcing : kNearForcing));
    stalls = outcome.decrease > 1e-9 * tolerance() ? 0 : stalls + 1;
    if (stalls > 0 && widen_spectrum(-1)) stalls = 0;
    if (stalls > kMaxStalls) {
      tighten();
      return bounds;
    }
  }
}

}  // namespace fiedler
