#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "chain_models.hpp"
#include "fiedler/runtime/run.hpp"
#include "fiedler/sampler/layout.hpp"
#include "fiedler/sampler/renewal.hpp"
#include "fiedler/sampler/residuals.hpp"
#include "fiedler/sampler/sampler.hpp"
#include "fiedler/sampler/weight_grid.hpp"

namespace fiedler::sampler {
namespace {

TEST_CASE("the vector logarithm and exponential agree with the standard library") {
  for (int step = 0; step < 150; ++step) {
    const Lanes x = static_cast<float>(step) - 75 + Lanes{0, 1, 2, 3, 4, 5, 6, 7} / 8;
    const Lanes powers = exp(x);
    const Lanes logs = log(powers);
    for (int lane = 0; lane < kLanes; ++lane) {
      CHECK(powers[lane] / std::exp(x[lane]) == doctest::Approx(1).epsilon(1e-5));
      CHECK(logs[lane] == doctest::Approx(std::log(powers[lane])).epsilon(1e-6));
    }
  }
}

TEST_CASE("a pair's probability and mean are those of a fine quadrature, however sharp the peak") {
  constexpr int kShifts = 64;
  const Prior prior{.weight_mean = -1, .weight_variance = 0.5};
  for (const float count : {5.F, 50.F, 5000.F}) {
    // The two nodes have no other edges, a unit scale and diagonal, and the correlation r.
    const float r = 0.3;
    const End end{count, 1, -1, 2 * r};
    const PairEvidence pair{{end, end}, {2 - 2 * r, 2 + 2 * r}};
    const auto log_ratio = [&](double w, int sign) {
      const double square = ((1 + w) * (1 + w) - 2 * (1 + w) * sign * w * r + w * w) / (1 + w);
      return 2 * count * (std::log1p(w) - square + 1);
    };
    double best = 0;
    for (int step = 1; step < 1000; ++step) best = std::max(best, log_ratio(step / 1000.0, 1));

    // Prior odds that leave the pair in doubt.
    const auto log_odds = static_cast<float>(-best);
    double mass = 0;
    double moment = 0;
    for (int step = -4000; step < 4000; ++step) {
      const double z = step / 1000.0;
      const double w = std::exp(prior.weight_mean + z * std::sqrt(prior.weight_variance));
      for (const int sign : {1, -1}) {
        const double part = std::exp(log_ratio(w, sign) + log_odds - z * z / 2) / 1000 /
                            std::sqrt(2 * std::numbers::pi);
        mass += part;
        moment += part * sign * w;
      }
    }
    if (count > 100) {
      // The coarse grid misses so sharp a peak at even odds, so only its place is checked.
      const PairMasses sure = masses_of(pair, {0, 0}, grid_of(prior, 0.3), prior, 0.3);
      CHECK(sure.mean() == doctest::Approx(moment / mass).epsilon(0.01));
      continue;
    }
    double odds = 0;
    double mean = 0;
    for (int step = 0; step < kShifts; ++step) {
      const float shift = (static_cast<float>(step) + 0.5F) / kShifts;
      const PairMasses draw =
          masses_of(pair, {log_odds, log_odds}, grid_of(prior, shift), prior, shift);
      odds += draw.probability() / (1 - draw.probability()) / kShifts;
      mean += draw.mean() / (1 - draw.probability()) / kShifts;
    }
    // A grid that closes in on the peak leaves out a few percent in the tails.
    CHECK(odds / mass == doctest::Approx(1).epsilon(0.04));
    CHECK(mean / moment == doctest::Approx(1).epsilon(0.04));
  }
}

TEST_CASE("an edge is attributed to chance and to the tries in proportion to their probabilities") {
  constexpr int kDraws = 100000;
  const Model model = path_model(4, 8, true);
  const PairPrior prior(model, {.base_log_odds = std::log(0.25), .closure = 0.1});
  EdgeCounts counts(1);
  Draws draws(Random(0));
  for (int draw = 0; draw < kDraws; ++draw) prior.count_edge({}, 2, 1, counts, draws);
  // Chance has the probability 0.2, the first try 0.8 · 0.1, and the second 0.8 · 0.9 · 0.1.
  const double total = 0.2 + 0.08 + 0.072;
  CHECK(counts.by_level[0] / kDraws == doctest::Approx(0.2 / total).epsilon(0.01));
  CHECK(counts.closed / kDraws == doctest::Approx(0.152 / total).epsilon(0.01));
  CHECK(-counts.tries / kDraws == doctest::Approx((2 * 0.2 + 0.08) / total).epsilon(0.01));
}

TEST_CASE("the tiles hold each pair once, and no block occurs twice in a round") {
  constexpr Node kNodes = 23;
  const Model model = path_model(kNodes, 8, true);
  for (const Node n_blocks : {1, 4, 5}) {
    auto parts = band_pairs(kNodes, kNodes);
    parts.push_back(band_pairs(kNodes, 2).front());
    const WorkingSet pairs(model, equal_blocks(kNodes, n_blocks), parts);
    CHECK(pairs.size() == kNodes * (kNodes - 1) / 2);
    std::vector<int> n_visits(pairs.size());
    pairs.for_each_tile([&](const Tile& tile) {
      for (Index k = tile.begin; k < tile.end; ++k)
        n_visits[k] += tile.first.holds(pairs[k].i) && tile.second.holds(pairs[k].j) ? 1 : 2;
    });
    for (Index k = 0; k < pairs.size(); ++k) {
      CHECK(n_visits[k] == 1);
      CHECK(pairs.find(pairs[k].j, pairs[k].i) == k);
    }
    for (Index round = 0; round < n_blocks; ++round) {
      for (Node i = 0; i < kNodes; ++i)
        CHECK(std::ranges::count_if(pairs.round(round), [i](Tile t) { return t.holds(i); }) <= 1);
    }
  }
}

TEST_CASE("the sums that the moves update stay equal to their definitions") {
  constexpr Node kNodes = 40;
  for (const bool dense : {true, false}) {
    const Model model = path_model(kNodes, 20, dense);
    const WorkingSet pairs(model, equal_blocks(kNodes, 5), band_pairs(kNodes, 12));
    std::array chains{Chain{State(model, pairs, empty_start(kNodes), Random(0))}};
    State& state = chains[0].state;
    state.tally.pairs.resize(pairs.size());
    state.tally.nodes.resize(kNodes);
    while (state.sweep < kRebuildPeriod - 1) sweep(chains, 20);
    for (const NodeState& node : state.nodes) {
      double diagonal = node.alpha;
      double mean_square = 0;
      for (const auto [a, first] : node.links) {
        diagonal += std::abs(state.weights[first]);
        for (const auto [b, second] : node.links) {
          mean_square += state.weights[first] * state.weights[second] * state.nodes[a].scale *
                         state.nodes[b].scale * model.correlations.between(a, b);
        }
      }
      CHECK(node.diagonal == doctest::Approx(diagonal).epsilon(1e-5));
      CHECK(node.square == doctest::Approx(mean_square).epsilon(1e-4));
    }
  }
}

TEST_CASE("a pair's power follows the closed forms for uneven rows and for memory") {
  constexpr Index kRows = 40000;
  const Model model = path_model(6, 8, true);
  WorkingSet pairs(model, equal_blocks(6, 1), {{{0, 1}, {2, 3}, {4, 5}}});
  Draws draws(Random(0));
  Eigen::MatrixXf residuals(kRows, 6);
  for (float& value : residuals.reshaped()) value = static_cast<float>(draws.normal());
  for (Index k = 0; k < kRows; k += 4) residuals.block<1, 2>(k, 2) *= 3;
  for (Index k = 1; k < kRows; ++k)
    residuals.block<1, 2>(k, 4) += 0.7F * residuals.block<1, 2>(k - 1, 4);
  residuals.colwise().normalize();
  set_powers(pairs, residuals, 1);
  CHECK(pairs[0].power == kFullPower);
  CHECK(1.0 * kFullPower / pairs[1].power == doctest::Approx(21.0 / 9).epsilon(0.05));
  CHECK(1.0 * kFullPower / pairs[2].power == doctest::Approx(1.49 / 0.51).epsilon(0.05));
}

TEST_CASE("a renewal replaces a hopeless pair by triangles and by correlated residuals") {
  constexpr Node kNodes = 300;
  Model model = path_model(kNodes, 48, false);
  SingleRows& factor = model.correlations.factor;
  factor.row(200) = -factor.row(10);
  auto parts = band_pairs(kNodes, 1);
  parts[0].push_back({0, 150});
  const WorkingSet pairs(model, equal_blocks(kNodes, 3), parts);
  Record record{Eigen::VectorXf::Constant(pairs.size(), 0.9F), Eigen::VectorXf::Zero(pairs.size()),
                Vector::Ones(kNodes), Vector::Ones(kNodes)};
  record.probability[pairs.find(0, 150)] = 1e-9F;
  Problem rules;
  rules.is_signed = true;
  const WorkingSet next = renewed(model, pairs, record, {}, rules);
  CHECK(next.find(0, 150) < 0);
  CHECK(next.find(10, 200) >= 0);
  for (Node i = 0; i + 2 < kNodes; ++i) {
    REQUIRE(std::min(next.find(i, i + 1), next.find(i, i + 2)) >= 0);
    CHECK_FALSE(next[next.find(i, i + 1)].is_new);
    CHECK(next[next.find(i, i + 2)].is_new);
  }
}

TEST_CASE("the blocks of a path have few of its edges between them") {
  constexpr Node kNodes = 1000;
  const NodeMatrix factor = path_samples(kNodes, 100);
  const Eigen::Ref<const NodeMatrix> root = factor;
  const Vector deviation = Vector::Ones(kNodes);
  Standardised data(root, deviation, all_nodes(kNodes));
  const Layout layout = lay_out(data, {}, {8, 200, 100});
  data.reorder(layout.order);
  const std::vector<Node> number = positions_in(data.columns());
  int n_inner = 0;
  for (const Block& block : layout.blocks) {
    CHECK(block.end - block.begin <= 200);
    for (Node i = 1; i < kNodes; ++i)
      n_inner += block.holds(number[i - 1]) && block.holds(number[i]) ? 1 : 0;
  }
  CHECK(n_inner > 0.95 * kNodes);
}

// Most edges cross between these blocks, so the rounds and the colours are large enough to run in
// parallel, where the thread sanitizer can examine them.
TEST_CASE("the threads do not change what the chains find, with or without blocks") {
  constexpr Node kNodes = 1200;
  for (const bool dense : {true, false}) {
    const Model model = path_model(kNodes, 48, dense, false);
    std::vector<std::vector<Pair>> pairs(1);
    for (Node i = 0; i < kNodes; ++i) {
      for (Node j = i + 1; j < kNodes; ++j) {
        if (model.correlations.between(i, j) > 0.35) pairs[0].push_back({i, j});
      }
    }
    for (const Node n_blocks : {1, 6}) {
      const auto probability = [&](int n_threads) {
        const RunScope scope(n_threads);
        Sampler sampler(model, equal_blocks(kNodes, n_blocks), pairs);
        for (const int seed : {0, 1}) sampler.add_chain(empty_start(kNodes), seed);
        sampler.advance({8, 48, 48}, model.hyperprior);
        sampler.renew({});
        sampler.weigh_pairs(model.correlations.factor, 1);
        sampler.advance({8, 48, 48}, model.hyperprior);
        return sampler.record().probability;
      };
      const Eigen::VectorXf serial = probability(1);
      CHECK(serial.sum() > kNodes / 2);
      CHECK(serial == probability(3));
    }
  }
}

}  // namespace
}  // namespace fiedler::sampler
