#include "fiedler/solvers/sketch/stochastic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/objective/bounded.hpp"
#include "fiedler/objective/edge_moves.hpp"
#include "fiedler/runtime/parallel.hpp"
#include "fiedler/search/partners.hpp"
#include "fiedler/spectral/low_spectrum.hpp"

namespace fiedler {
namespace {

constexpr Index kGrain = 2048;      // edges: enough work to be worth a thread's waking
constexpr double kHeaviest = 1e25;  // short of where the probes overflow
constexpr double kAccuracy = 1e-3;  // of h, a node
// A step went too far if the new gradient takes back this fraction of its promise. The gain then
// falls quickly and recovers slowly, so that it settles just short of oscillating.
constexpr double kOvershoot = 0.6;
constexpr double kGainFall = 0.6;
constexpr double kGainRise = 1.1;
constexpr double kNearlyViolated = 0.05;  // of a resistance: so near, noise may hide a violation

}  // namespace

StochasticNewton::StochasticNewton(const Problem& problem, Graph graph, double alpha)
    : problem_(&problem),
      trace_(problem.moments.trace()),
      least_alpha_(problem.least_alpha()),
      alpha_(alpha),
      incidence_(0, {}),
      order_(Graph{1, {}, {}}) {
  move_to(std::move(graph));
}

// A cost takes K steps, so those of the present working set are kept.
Vector StochasticNewton::costs_of(const std::vector<Edge>& edges) const {
  Vector costs(edges.size());
  std::vector<Edge> missing;
  std::vector<Index> places;
  for (Index e = 0, old = 0; e < costs.size(); ++e) {
    checkpoint_at(e);
    while (old < graph_.size() && graph_.edges[old] < edges[e]) ++old;
    if (old < graph_.size() && graph_.edges[old] == edges[e]) {
      costs[e] = costs_[old];
    } else {
      missing.push_back(edges[e]);
      places.push_back(e);
    }
  }
  const Vector fresh = problem_->net_costs(missing);
  for (Index k = 0; k < fresh.size(); ++k) costs[places[k]] = fresh[k];
  return costs;
}

void StochasticNewton::move_to(Graph graph) {
  {
    const Phase phase("working set");
    costs_ = costs_of(graph.edges);
    graph_ = std::move(graph);
    incidence_ = Incidence(graph_.n_nodes, graph_.edges);
    order_ = SweepOrder(graph_);
    fiedler_slopes_ = fiedler_curvatures_ = mean_resistances_ = Vector::Zero(graph_.size());
    last_ = {mean_resistances_, 0, mean_resistances_, 0};
    age_ = 0;
  }
  check_bounded(*problem_, graph_, costs_, {});
}

// The whole term is at most γλ₂. Where that is small beside the accuracy, as in most large graphs,
// a rough spectrum now and then is enough.
void StochasticNewton::follow_spectrum() {
  const double gamma = problem_->coefficients.gamma;
  const double allowance = kAccuracy * graph_.n_nodes;
  const bool matters = gamma * fiedler_.lowest() > allowance;
  if (gamma == 0 || (!matters && age_ % 8 != 0)) return;
  const Phase phase("spectrum");
  const Index count =
      std::max<Index>(std::min<Index>(fiedler_.spectrum().size(), 16), matters ? 16 : 8);
  Spectrum spectrum = track_low_spectrum(graph_, incidence_, fiedler_.spectrum(), count,
                                         {0.1 * allowance / gamma, 0, 24});
  check_bounded(*problem_, graph_, costs_, spectrum);
  const double spread = spectrum.values[std::min(count, spectrum.size()) - 1] - spectrum.values[0];
  const double temperature = std::max(spread / (3 + age_), 0.3 * allowance / gamma);
  fiedler_ = SoftFiedler(std::move(spectrum), temperature, graph_);
  parallel_ranges(graph_.size(), kGrain, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) {
      fiedler_slopes_[e] = gamma * fiedler_.slope(graph_.edges[e]);
      fiedler_curvatures_[e] = gamma * fiedler_.own_curvature(graph_.edges[e]);
    }
  });
}

void StochasticNewton::draw_sketch(const Precision& precision) {
  if (sketch_.draw(graph_, incidence_, precision, solver_, next_random())) return;
  solver_.prepare(graph_, precision, next_random());
  solves_succeeded_ = sketch_.draw(graph_, incidence_, precision, solver_, next_random());
}

// The new gradient shows whether the last step went too far, as it does where many edges run side
// by side between two regions, which the local model cannot see.
double StochasticNewton::next_gain(const Vector& gradient, double alpha_gradient) {
  const double of_alpha = last_.alpha * alpha_gradient;
  const double overshoot =
      parallel_sum(graph_.size(), kGrain, of_alpha, [&](Index begin, Index end) {
        return last_.weights.segment(begin, end - begin).dot(gradient.segment(begin, end - begin));
      });
  if (!std::isfinite(overshoot)) throw_singular();
  const bool too_far = age_ > 0 && overshoot > kOvershoot * last_promise_;
  max_gain_ = too_far ? kGainFall * std::min(max_gain_, 2.0 / (age_ + 1))
                      : std::min(kGainRise * max_gain_, 1.0);
  // On a small graph noise alone can look like overshooting, and must not stop all movement.
  max_gain_ = std::max(max_gain_, 0.2 / (age_ + 2));
  return std::min(max_gain_, 2.0 / (age_ + 2));
}

void StochasticNewton::take_step() {
  follow_spectrum();
  const Precision precision = precision_now();
  draw_sketch(precision);
  const Vector resistances = sketch_.resistances(graph_, precision);

  const Phase phase("step");
  const double beta = problem_->coefficients.beta;
  Vector gradient(graph_.size());
  Vector stiffness(graph_.size());
  Vector extra(graph_.size());
  parallel_ranges(graph_.size(), kGrain, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) {
      const double target = costs_[e] + beta * graph_.weights[e];
      gradient[e] = target - resistances[e] - fiedler_slopes_[e];
      summed_gradient_[e] += gradient[e];
      double& r = mean_resistances_[e];
      r += 2.0 / (age_ + 2) * (resistances[e] - r);
      // r times its value at the optimum, not r², is the curvature that is exact for one edge.
      stiffness[e] = std::sqrt(r * std::clamp(target, r / 2, 4 * r));
      extra[e] = beta + fiedler_curvatures_[e];
    }
  });
  std::optional<LocalModel::AlphaTerm> alpha_term;
  if (problem_->fit_alpha) {
    const CovarianceSketch::Traces traces = sketch_.traces(precision);
    // The room is the fall that moved_alpha takes to the floor: infinite if that is zero.
    alpha_term = {trace_ - traces.of_covariance, traces.of_its_square,
                  alpha_ * (alpha_ / least_alpha_ - 1)};
    const double root = std::sqrt(alpha_term->curvature);
    summed_alpha_gradient_ += std::min(alpha_term->gradient / root, alpha_term->room * root);
  }
  const double gain = next_gain(gradient, alpha_term ? alpha_term->gradient : 0);
  const auto blend = [gain](const auto& fresh, const auto& kept) {
    return gain * fresh + (1 - gain) * kept;
  };
  parallel_ranges(graph_.size(), kGrain, [&](Index begin, Index end) {
    for (Index e = begin; e < end; ++e) gradient[e] = blend(gradient[e], last_.gradient[e]);
  });
  if (alpha_term) alpha_term->gradient = blend(alpha_term->gradient, last_.alpha_gradient);

  const LocalModel model(order_, precision.diagonal, stiffness, extra);
  last_ = model.step(gradient, graph_.weights, 2, alpha_term);
  const double of_alpha = alpha_term ? -last_.alpha * alpha_term->gradient / gain : 0;
  last_promise_ = parallel_sum(graph_.size(), kGrain, of_alpha, [&](Index begin, Index end) {
    const auto step = last_.weights.segment(begin, end - begin);
    graph_.weights.segment(begin, end - begin) += step;
    return -step.dot(gradient.segment(begin, end - begin)) / gain;
  });
  if (!(graph_.weights.array() < kHeaviest).all()) throw_singular();
  alpha_ = moved_alpha(alpha_, last_.alpha);
  ++age_;
  ++iterations_;
}

StochasticNewton::Progress StochasticNewton::take_steps(int count) {
  solver_.prepare(graph_, precision_now(), next_random());
  const Vector before = graph_.weights;
  summed_gradient_.setZero(graph_.size());
  summed_alpha_gradient_ = 0;
  for (int step = 0; step < count; ++step) take_step();

  const Phase phase("step");
  Progress progress{0, 0, std::pow(summed_alpha_gradient_ / count, 2)};
  for (Index e = 0; e < graph_.size(); ++e) {
    const double curvature =
        mean_resistances_[e] * mean_resistances_[e] + problem_->coefficients.beta;
    const double moved = curvature * std::pow(graph_.weights[e] - before[e], 2);
    progress.moved += moved;
    if (before[e] == 0) progress.entered += moved;
    const double slope = summed_gradient_[e] / count;
    progress.remaining += slope * std::min(slope / curvature, graph_.weights[e]);
  }
  const double scale = 0.5 / graph_.n_nodes;
  return {scale * progress.moved, scale * progress.entered, scale * progress.remaining};
}

void StochasticNewton::draw_conditional_means(Eigen::Ref<Eigen::MatrixXf> means) {
  const Precision precision = precision_now();
  for (Index first = 0; first < means.rows(); first += kProbes) {
    draw_sketch(precision);
    sketch_.conditional_means(precision, 1 / std::sqrt(means.rows()),
                              means.middleRows(first, kProbes));
  }
}

// Ranks all absent pairs by their gradient c_ij − r_ij − γ·bᵀZb. Each term is a squared distance.
Graph StochasticNewton::renewed(Index per_node, int n_draws) {
  const Precision precision = precision_now();
  const NodeMatrix& embedding = fiedler_.embedding();
  const Index n_data = problem_->moments.factor.cols();
  PairScore score = cost_score(*problem_, n_draws * kProbes + embedding.cols());
  score.n_unsigned = embedding.cols();
  // A factor that all nodes share adds to the cost and the resistance of every negative edge, and
  // so to the noise of its gradient, but not to its worth. A typical positive edge costs 1.
  score.negative_scale = 1 / (1 + 4 * score.centre.squaredNorm());
  score.offsets -= precision.diagonal.cwiseInverse().cast<float>();
  draw_conditional_means(score.points.middleRows(n_data, n_draws * kProbes));
  if (embedding.size() > 0) {
    score.points.bottomRows(embedding.cols()) =
        (std::sqrt(problem_->coefficients.gamma) * embedding.transpose()).cast<float>();
  }

  const Phase phase("search");
  std::vector<WeightedEdge> hopeful;
  for (Index e = 0; e < graph_.size(); ++e) {
    const bool nearly_violated = last_.gradient[e] < kNearlyViolated * mean_resistances_[e];
    if (graph_.weights[e] == 0 && nearly_violated) hopeful.push_back({graph_.edges[e], 0});
  }
  const Graph kept = with_edges(without_candidates(graph_), std::move(hopeful));
  // A pair that is hopeless with one sign may come back with the other.
  const Incidence known(graph_.n_nodes, problem_->is_signed ? kept.edges : graph_.edges);
  Shortlists lists(graph_.n_nodes, per_node, 0, &known);
  search_partners(score, *problem_, Random(problem_->seed).stream(~draws_), lists);
  return problem_->with_prior_candidates(with_edges(kept, lists.candidates()));
}

double StochasticNewton::estimate_log_det() {
  const Precision precision = precision_now();
  solver_.prepare(graph_, precision, next_random());
  const Phase phase("objective");
  return solver_.estimate_log_det(precision, next_random());
}

}  // namespace fiedler
