#include "fiedler/sampler/chain.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "fiedler/runtime/run.hpp"
#include "fiedler/sampler/prior.hpp"

namespace fiedler::sampler {
namespace {

constexpr int kRebuildPeriod = 32;  // sweeps, so that rounding cannot pile up in the sums
constexpr int kSlidePeriod = 4;     // sweeps; a slide costs as much as several visits
// log α is normal, and so wide that it only keeps α from 0.
constexpr double kAlphaCentre = -1;
constexpr double kAlphaDeviation = 3;
// The log scales and each node's log α have Student's tails. A node that could not stray far from
// the others would need false edges to explain its variance.
constexpr double kTailFreedom = 2;
constexpr double kDominant = 0.95;  // of a node's diagonal; rounding then grows 400-fold
constexpr double kAlphaWidth = 2;   // of a slice in log α, which the data hardly fix at a hub

double square(double x) { return x * x; }

double log_student(double x) { return -(kTailFreedom + 1) / 2 * std::log(kTailFreedom + x * x); }

// α is a precision, so its logarithm varies twice as much as that of a scale.
double alpha_deviation(const Model& model) { return 2 * model.hyperprior.scale_deviation; }

}  // namespace

Chain::Chain(const Model& model, const Route& route, const State& start, Random random)
    : model_(model),
      route_(route),
      draws_(random),
      weights_(route.pairs.size()),
      links_(model.n_nodes()),
      nodes_(model.n_nodes()),
      sums_(model.correlations->factor),
      alpha_(start.alpha),
      prior_(start.prior),
      tally_{Eigen::VectorXf::Zero(std::ssize(weights_)),
             Eigen::VectorXf::Zero(std::ssize(weights_)), Vector::Zero(model.n_nodes()),
             Vector::Zero(model.n_nodes())},
      log_odds_(model.level_sizes.size()),
      tries_(model.n_nodes()) {
  for (Node i = 0; i < model.n_nodes(); ++i)
    nodes_[i] = {0, start.scales[i], start.alphas[i], start.alphas[i], 0};
  for (Index e = 0; e < start.graph.size(); ++e) {
    checkpoint_at(e);
    const auto [i, j, sign] = start.graph.edges[e];
    const Index k = route.find(i, j);
    if (k < 0) continue;
    weights_[k] = static_cast<float>(sign * start.graph.weights[e]);
    if (weights_[k] == 0) continue;
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      links_[from].push_back({to, k});
      nodes_[from].diagonal += std::abs(weights_[k]);
    }
  }
}

// mean(mᵢyⱼ), where the pair has that weight.
FIEDLER_INLINE double Chain::projection(Node i, Node j, double weight) const {
  const Correlations& data = *model_.correlations;
  const double scale = nodes_[j].scale;
  if (data.dense.size() == 0) {
    return scale * (sums_.covariance(i, j) + weight * scale * data.noise[j]);
  }
  const double* correlations = &data.dense(j, 0);
  double covariance = 0;
  for (const auto [other, k] : links_[i]) {
    covariance += weights_[k] * nodes_[other].scale * correlations[other];
  }
  return scale * covariance;
}

FIEDLER_INLINE void Chain::rebuild(Node i) {
  sums_.clear(i);
  for (const auto [j, k] : links_[i]) sums_.update(i, 1, weights_[k] * nodes_[j].scale, j);
  nodes_[i].square = 0;
  for (const auto [j, k] : links_[i])
    nodes_[i].square += weights_[k] * projection(i, j, weights_[k]);
}

// Adds the tries of one neighbour to tries_, or takes them back.
FIEDLER_INLINE void Chain::add_tries(Node neighbour, int sign) {
  const int tries = sign * tries_of(links_[neighbour].size());
  if (tries == 0) return;
  for (const Link& link : links_[neighbour]) tries_[link.node] += tries;
}

FIEDLER_INLINE void Chain::add_all_tries(Node i, int sign) {
  for (const Link& link : links_[i]) add_tries(link.node, sign);
}

// `projections` are those of the two ends without the pair.
FIEDLER_INLINE void Chain::set_weight(Index k, float weight,
                                      const std::array<double, 2>& projections) {
  const double old = std::exchange(weights_[k], weight);
  const Pair& pair = route_.pairs[k];
  for (int end = 0; end < 2; ++end) {
    const auto [i, j] = end == 0 ? std::pair(pair.i, pair.j) : std::pair(pair.j, pair.i);
    const double scale = nodes_[j].scale;
    Conditional& node = nodes_[i];
    node.diagonal = std::max(node.diagonal + std::abs(weight) - std::abs(old), node.alpha);
    node.square += (weight - old) * (2 * projections[end] + (weight + old) * scale * scale);
    sums_.update(i, 1, (weight - old) * scale, j);
    if (old == 0) links_[i].push_back({j, k});
    if (weight == 0) std::erase_if(links_[i], [k](const Link& link) { return link.pair == k; });
  }
}

// What a node is without an edge that dwarfs its others, as between two copies, would be lost in
// the rounding of a difference.
FIEDLER_INLINE bool Chain::is_dominant(Index k) const {
  const Pair& pair = route_.pairs[k];
  return std::abs(weights_[k]) >=
         kDominant * std::min(nodes_[pair.i].diagonal, nodes_[pair.j].diagonal);
}

// Such an edge goes, and the sums are made anew.
FIEDLER_INLINE void Chain::remove_if_dominant(Index k) {
  if (!is_dominant(k)) return;
  const Pair& pair = route_.pairs[k];
  add_tries(pair.j, -1);
  set_weight(k, 0, {});
  rebuild(pair.i);
  rebuild(pair.j);
}

// Also sets the `projections` that `set_weight` needs.
FIEDLER_INLINE PairEvidence Chain::evidence_of(Index k, std::array<double, 2>& projections) const {
  const Pair& pair = route_.pairs[k];
  const double old = weights_[k];
  const double scales = nodes_[pair.i].scale * nodes_[pair.j].scale;
  const double covariance = scales * pair.correlation;
  const double variances = square(nodes_[pair.i].scale) + square(nodes_[pair.j].scale);
  PairEvidence evidence{{},
                        {static_cast<float>(variances - 2 * covariance),
                         static_cast<float>(variances + 2 * covariance)}};
  for (int end = 0; end < 2; ++end) {
    const auto [i, j] = end == 0 ? std::pair(pair.i, pair.j) : std::pair(pair.j, pair.i);
    const Conditional& node = nodes_[i];
    const double own = old * square(nodes_[j].scale);
    projections[end] = projection(i, j, old) - own;
    const double diagonal = std::max(node.diagonal - std::abs(old), node.alpha);
    const double without = node.square - old * (2 * projections[end] + own);
    evidence.ends[end] = {static_cast<float>(node.count) * pair.power, static_cast<float>(diagonal),
                          static_cast<float>(without / diagonal - diagonal * square(node.scale)),
                          static_cast<float>(2 * (diagonal * covariance - projections[end]))};
  }
  return evidence;
}

FIEDLER_INLINE void Chain::draw_edge(Index k) {
  remove_if_dominant(k);
  const Pair& pair = route_.pairs[k];
  const float old = weights_[k];
  const double scales = nodes_[pair.i].scale * nodes_[pair.j].scale;
  std::array<double, 2> projections{};
  const PairDraw draw =
      draw_pair(masses_of(evidence_of(k, projections), log_odds_[pair.level][n_tries(pair.j)],
                          grid_, prior_, shift_),
                static_cast<float>(draws_.uniform()));
  tally_.probability[k] += draw.probability;
  tally_.weight[k] += draw.mean * static_cast<float>(scales);
  if (draw.weight == old) return;
  if (draw.weight == 0) add_tries(pair.j, -1);
  set_weight(k, draw.weight, projections);
  if (old == 0) add_tries(pair.j, 1);
}

// Proposes to move the far end of one of the node's edges along another edge. Of two nodes that are
// alike, either could be its partner, but the way through both or neither is too improbable.
FIEDLER_INLINE void Chain::slide_edge(Node i) {
  const auto any_link = [&](Node node) {
    return links_[node][static_cast<std::size_t>(draws_.uniform() * links_[node].size())];
  };
  if (links_[i].empty()) return;
  const Link from = any_link(i);
  const Node next = any_link(from.node).node;
  const Link to{next, route_.find(i, next)};
  if (to.pair < 0 || weights_[to.pair] != 0 || is_dominant(from.pair)) return;
  const double proposals = links_[from.node].size() / (links_[to.node].size() + 1.0);

  const float old = weights_[from.pair];
  std::array<std::array<double, 2>, 2> projections{};
  const PairEvidence staying = evidence_of(from.pair, projections[0]);
  set_weight(from.pair, 0, projections[0]);
  add_all_tries(i, 1);
  const std::array odds{log_odds_[route_.pairs[from.pair].level][n_tries(from.node)],
                        log_odds_[route_.pairs[to.pair].level][n_tries(to.node)]};
  add_all_tries(i, -1);
  const PairMasses moved =
      masses_of(evidence_of(to.pair, projections[1]), odds[1], grid_, prior_, shift_);
  const float gain =
      moved.log_odds() - masses_of(staying, odds[0], grid_, prior_, shift_).log_odds();
  const float weight = moved.weight_at(static_cast<float>(draws_.uniform()) * moved.present());
  if (weight != 0 && draws_.accepts(gain + std::log(proposals))) {
    set_weight(to.pair, weight, projections[1]);
  } else {
    set_weight(from.pair, old, projections[0]);
  }
}

// Multiplies the node's scale by exp(x · scale_power), and all its weights by exp(x ·
// weight_power). Where the two cancel in DΘD, the node's α gives way too.
FIEDLER_INLINE void Chain::draw_node(Node i, int scale_power, int weight_power) {
  Conditional& node = nodes_[i];
  const std::vector<Link>& links = links_[i];
  const double variance = square(node.scale);
  const double degree = node.diagonal - node.alpha;
  const auto n_links = static_cast<double>(links.size());
  const bool keeps_precision = scale_power + weight_power == 0;  // its entries off the diagonal
  // The terms that are linear in (the factor on the weights) or in (its product with the scale's).
  double per_weight = 0;
  double per_product = 0;
  double log_weights = 0;
  projections_.clear();
  for (const auto [j, k] : links) {
    const Conditional& other = nodes_[j];
    const double weight = weights_[k];
    projections_.push_back(keeps_precision ? 0 : projection(j, i, weight));
    per_weight -= other.count * std::abs(weight) * square(other.scale);
    per_product += 2 * (node.count + other.count) * weight * node.scale * other.scale *
                   route_.pairs[k].correlation;
    if (weight_power != 0) log_weights += std::log(std::abs(weights_[k])) - prior_.weight_mean;
  }
  const auto neighbour_square = [&](std::size_t slot, double product) {
    const double change = (product - 1) * weights_[links[slot].pair];
    return nodes_[links[slot].node].square + change * (2 * projections_[slot] + change * variance);
  };
  const auto factors = [&](double x) {
    const double factor = std::exp(x);
    return std::pair(scale_power == 0 ? 1 : factor,
                     weight_power == 0 ? 1 : (weight_power > 0 ? factor : 1 / factor));
  };

  const double off_centre = std::log(node.scale) - model_.scale_centres[i];
  const double deviation = model_.hyperprior.scale_deviation;
  const double alpha_off_centre = keeps_precision ? std::log(node.alpha / alpha_) : 0;
  const auto alpha_at = [&](double on_weights) {
    return node.alpha * (keeps_precision ? square(on_weights) : 1);
  };
  const auto log_density = [&](double x) {
    const auto [on_scale, on_weights] = factors(x);
    const double diagonal = alpha_at(on_weights) + on_weights * degree;
    const double shift = x * weight_power;
    double density = node.count * (2 * x * scale_power - diagonal * variance * square(on_scale) -
                                   square(on_weights) * node.square / diagonal) +
                     per_weight * on_weights + per_product * on_scale * on_weights -
                     shift * (log_weights + n_links * shift / 2) / prior_.weight_variance;
    if (scale_power != 0) density += log_student((off_centre + x) / deviation);
    if (keeps_precision)
      density += log_student((alpha_off_centre + 2 * shift) / alpha_deviation(model_));
    if (shift != 0) density += node.count * std::log(diagonal / node.diagonal);
    for (std::size_t slot = 0; slot < links.size(); ++slot) {
      const Conditional& other = nodes_[links[slot].node];
      const double its = other.diagonal + (on_weights - 1) * std::abs(weights_[links[slot].pair]);
      density -= other.count * neighbour_square(slot, on_scale * on_weights) / its;
      if (shift != 0) density += other.count * std::log(its / other.diagonal);
    }
    return density;
  };
  // A few deviations of the log variance of that many samples, or of the prior if it is narrower.
  // The samples may say nothing about a move that keeps DΘD.
  const double n_samples = keeps_precision ? 0 : 4 * node.count;
  const double width = 4 / std::sqrt(1 + n_samples + scale_power / square(deviation));
  const auto [on_scale, on_weights] = factors(draws_.slice(width, log_density));

  for (std::size_t slot = 0; slot < links.size(); ++slot) {
    const auto [j, k] = links[slot];
    const double old = weights_[k];
    if (!keeps_precision) {
      nodes_[j].square = neighbour_square(slot, on_scale * on_weights);
      sums_.update(j, 1, (on_scale * on_weights - 1) * old * node.scale, i);
    }
    weights_[k] = static_cast<float>(old * on_weights);
    const double change = std::abs(weights_[k]) - std::abs(old);
    nodes_[j].diagonal += change;
    node.diagonal += change;
  }
  node.diagonal += alpha_at(on_weights) - node.alpha;
  node.alpha = alpha_at(on_weights);
  node.scale *= on_scale;
  node.square *= square(on_weights);
  if (weight_power != 0) sums_.update(i, on_weights, 0, i);
}

FIEDLER_INLINE void Chain::draw_own_alpha(Node i) {
  Conditional& node = nodes_[i];
  const double off_centre = std::log(node.alpha / alpha_);
  const double deviation = alpha_deviation(model_);
  const double step = draws_.slice(kAlphaWidth, [&](double x) {
    return node.gain(node.alpha * (std::exp(x) - 1)) + log_student((off_centre + x) / deviation);
  });
  const double change = node.alpha * std::expm1(step);
  node.alpha += change;
  node.diagonal += change;
}

// Moves the centre with all nodes, and then alone.
void Chain::draw_alpha() {
  const auto log_prior = [&](double x) {
    return -square((std::log(alpha_) + x - kAlphaCentre) / kAlphaDeviation) / 2;
  };
  const double growth = std::expm1(draws_.slice(kAlphaWidth, [&](double x) {
    double density = log_prior(x);
    if (x == 0) return density;
    const double factor = std::expm1(x);
    for (const Conditional& node : nodes_) density += node.gain(node.alpha * factor);
    return density;
  }));
  alpha_ += alpha_ * growth;
  for (Conditional& node : nodes_) {
    node.diagonal += node.alpha * growth;
    node.alpha += node.alpha * growth;
  }
  const double deviation = alpha_deviation(model_);
  alpha_ *= std::exp(draws_.slice(kAlphaWidth, [&](double x) {
    double density = log_prior(x);
    for (const Conditional& node : nodes_)
      density += log_student((std::log(node.alpha / alpha_) - x) / deviation);
    return density;
  }));
}

void Chain::begin_sweep(double n_samples) {
  ++sweep_;
  EdgeCounts counts(model_);
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    checkpoint_at(i);
    nodes_[i].count = n_samples * model_.seen[i] / 4;
    if (sweep_ % kRebuildPeriod == 0) rebuild(i);
    const auto degree = static_cast<double>(links_[i].size());
    counts.tries += degree * (degree - 1) / 2 * tries_of(links_[i].size());
    add_all_tries(i, 1);
    for (const auto [j, k] : links_[i]) {
      if (j < i) continue;
      count_edge(model_, prior_, route_.pairs[k].level, n_tries(j), weights_[k], counts, draws_);
    }
    add_all_tries(i, -1);
  }
  // An empty start has nothing to tell the prior.
  if (sweep_ > 0 || counts.by_level.sum() > 0) {
    draw_prior(model_, counts, prior_, draws_);
    draw_alpha();
  }
  for (Index level = 0; level < std::ssize(log_odds_); ++level) {
    for (int tries = 0; tries <= kMostTries; ++tries) {
      log_odds_[level][tries] = log_odds_of(model_, prior_, level, tries);
    }
  }
  tally_.trust += prior_.trust;
  shift_ = static_cast<float>(draws_.uniform());
  grid_ = grid_of(prior_, shift_);
}

FIEDLER_INLINE void Chain::visit_nodes(Node begin, Node end) {
  // The scale alone, the scale at fixed entries of DΘD, and the weights alone. With many samples,
  // single weights would follow a scale only slowly.
  constexpr std::array<std::array<int, 2>, 4> kMoves{{{1, 0}, {1, -1}, {1, 0}, {0, 1}}};
  constexpr Index kAhead = 3;
  const auto prefetch = [&](Index k) {
    sums_.prefetch(route_.pairs[k].j);
    __builtin_prefetch(&nodes_[route_.pairs[k].j]);
  };
  for (Node i = begin; i < end; ++i) {
    const Index turn = Index{sweep_} + i;
    const Index last = turn % kRarePeriod == 0 ? route_.first[i + 1] : route_.first_rare[i];
    add_all_tries(i, 1);
    for (Index k = route_.first[i]; k < last; ++k) {
      if (k + kAhead < last) prefetch(k + kAhead);
      draw_edge(k);
    }
    add_all_tries(i, -1);
    if (turn % kSlidePeriod == 0) slide_edge(i);
    const Index next = route_.first[i + 1];
    for (Index k = next; k < std::min(next + kAhead, std::ssize(weights_)); ++k) prefetch(k);
    const auto [scale_power, weight_power] = kMoves[turn % kMoves.size()];
    draw_node(i, scale_power, weight_power);
    if (weight_power == 0) draw_own_alpha(i);  // in the turns that cost least
    const Conditional& node = nodes_[i];
    tally_.scale[i] +=
        node.scale * std::sqrt(node.diagonal / (node.diagonal - node.alpha + alpha_));
    tally_.diagonal[i] += node.diagonal * square(node.scale);
  }
}

void Chain::visit(Node begin, Node end) {
  vectorised([&] { visit_nodes(begin, end); });
}

State Chain::state() const {
  std::vector<WeightedEdge> edges;
  Vector scales(model_.n_nodes());
  Vector alphas(model_.n_nodes());
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    checkpoint_at(i);
    scales[i] = nodes_[i].scale;
    alphas[i] = nodes_[i].alpha;
    for (const auto [j, k] : links_[i]) {
      if (i < j) edges.push_back({{i, j, weights_[k] < 0 ? -1 : 1}, std::abs(weights_[k])});
    }
  }
  return {make_graph(model_.n_nodes(), std::move(edges)), std::move(scales), std::move(alphas),
          alpha_, prior_};
}

Eigen::VectorXf Chain::strengths() const {
  Eigen::VectorXf sums = Eigen::VectorXf::Zero(model_.n_nodes());
  for (Node i = 0; i < model_.n_nodes(); ++i) {
    for (const auto [j, k] : links_[i]) {
      sums[i] += static_cast<float>(std::abs(weights_[k]) /
                                    std::sqrt(nodes_[i].diagonal * nodes_[j].diagonal));
    }
  }
  return sums;
}

}  // namespace fiedler::sampler
