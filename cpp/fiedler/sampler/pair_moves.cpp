#include "fiedler/sampler/pair_moves.hpp"

namespace fiedler::sampler {
namespace {

using Projections = std::array<double, 2>;

// Another task may be changing the degree of a neighbour outside the tile, so its tries are those
// from the beginning of the sweep. This is the only difference from a serial sweep.
FIEDLER_INLINE auto common_neighbours(State& state, const Tile& tile, Node i) {
  return CommonNeighbours(state, tile, i, [&state](Node m) { return state.first_tries[m]; });
}

// Whether an edge is far heavier than the rest of a node's diagonal, as between two copies.
FIEDLER_INLINE bool is_dominant(const State& state, Index k) {
  const Pair& pair = (*state.pairs)[k];
  return std::abs(state.weights[k]) >=
         kDominant * std::min(state.nodes[pair.i].diagonal, state.nodes[pair.j].diagonal);
}

// Also sets the `projections` that `State::set_weight` needs.
FIEDLER_INLINE PairEvidence evidence_of(const State& state, Index k, Projections& projections) {
  const Pair& pair = (*state.pairs)[k];
  const double old = state.weights[k];
  const double first_scale = state.nodes[pair.i].scale;
  const double second_scale = state.nodes[pair.j].scale;
  const double covariance = first_scale * second_scale * pair.correlation;
  const double variances = square(first_scale) + square(second_scale);
  const double power = pair.power * (1.0 / kFullPower);
  const auto end_at = [&](Node i, Node j, double& projection) {
    const NodeState& node = state.nodes[i];
    const double own = old * square(state.nodes[j].scale);
    projection = state.projection(i, j, old) - own;
    const double diagonal = std::max(node.diagonal - std::abs(old), node.alpha);
    const double without = node.square - old * (2 * projection + own);
    return End{static_cast<float>(node.count * power), static_cast<float>(diagonal),
               static_cast<float>(without / diagonal - diagonal * square(node.scale)),
               static_cast<float>(2 * (diagonal * covariance - projection))};
  };
  return {{end_at(pair.i, pair.j, projections[0]), end_at(pair.j, pair.i, projections[1])},
          {static_cast<float>(variances - 2 * covariance),
           static_cast<float>(variances + 2 * covariance)}};
}

FIEDLER_INLINE PairMasses masses_given(const State& state, Index k, const PairEvidence& evidence,
                                       int n_tries) {
  return masses_of(evidence, state.pair_prior.log_odds((*state.pairs)[k], n_tries), state.grid,
                   state.prior, state.grid_shift);
}

FIEDLER_INLINE void draw_edge(State& state, Index k, int n_tries, Draws& draws) {
  const Pair& pair = (*state.pairs)[k];
  if (is_dominant(state, k)) {
    // The sums without such an edge would be lost in the rounding of a difference.
    state.set_weight(k, 0, {});
    state.rebuild(pair.i);
    state.rebuild(pair.j);
  }
  Projections projections{};
  const PairEvidence evidence = evidence_of(state, k, projections);
  const PairDraw draw =
      draw_pair(masses_given(state, k, evidence, n_tries), static_cast<float>(draws.uniform()));
  const auto scales = static_cast<float>(state.nodes[pair.i].scale * state.nodes[pair.j].scale);
  const auto n_sweeps = static_cast<float>(pair.period);
  state.tally.pairs[k].probability += n_sweeps * draw.probability;
  state.tally.pairs[k].weight += n_sweeps * draw.mean * scales;
  if (draw.weight != state.weights[k]) state.set_weight(k, draw.weight, projections);
}

// Visits the pairs in `due`, whose indices ascend.
FIEDLER_INLINE void draw_due_pairs(State& state, const Tile& tile, std::span<const Index> due,
                                   Draws& draws) {
  constexpr Index kAhead = 3;  // visits, which take about as long as a read from memory
  const WorkingSet& pairs = *state.pairs;
  for (Index place = 0; place < std::ssize(due);) {
    const Node i = pairs[due[place]].i;
    auto common = common_neighbours(state, tile, i);
    for (; place < std::ssize(due) && pairs[due[place]].i == i; ++place) {
      if (place + kAhead < std::ssize(due)) {
        const Pair& later = pairs[due[place + kAhead]];
        state.sums.prefetch(later.j);
        prefetch<1>(&state.nodes[later.j]);
        if (later.i != pairs[due[place + kAhead - 1]].i) {
          state.sums.prefetch(later.i);
          prefetch<1>(&state.nodes[later.i]);
        }
        prefetch<1>(state.nodes[pairs[due[place + 1]].j].links.data());
      }
      const Index k = due[place];
      draw_edge(state, k, common.tries_with(pairs[k].j), draws);
      common.update(pairs[k].j, state.weights[k] != 0);
    }
  }
}

// A Metropolis-Hastings step in which the weights of both pairs are integrated out. It stays within
// the tile, and so does its reverse.
FIEDLER_INLINE void slide_edge(State& state, const Tile& tile, Node i, Draws& draws) {
  const auto degree = [&](Node node) {
    return static_cast<double>(state.nodes[node].links.size());
  };
  const auto any_link = [&](Node node) {
    return state.nodes[node].links[static_cast<std::size_t>(draws.uniform() * degree(node))];
  };
  if (degree(i) == 0) return;
  const Link from = any_link(i);
  if (!tile.holds(from.node)) return;
  const Node next = any_link(from.node).node;
  const Index to = tile.holds(next) ? state.pairs->find(i, next) : -1;
  if (to < 0 || state.weights[to] != 0 || is_dominant(state, from.pair)) return;
  const double proposal_ratio = degree(from.node) / (degree(next) + 1);

  const float old = state.weights[from.pair];
  Projections at_old{};
  Projections at_new{};
  const PairEvidence staying = evidence_of(state, from.pair, at_old);
  state.set_weight(from.pair, 0, at_old);
  const auto [old_tries, new_tries] = [&] {
    const auto common = common_neighbours(state, tile, i);
    return std::pair(common.tries_with(from.node), common.tries_with(next));
  }();
  const PairMasses moved = masses_given(state, to, evidence_of(state, to, at_new), new_tries);
  const float gain =
      moved.log_odds() - masses_given(state, from.pair, staying, old_tries).log_odds();
  const float weight = moved.weight_at(static_cast<float>(draws.uniform()) * moved.present());
  if (weight != 0 && draws.accepts(gain + std::log(proposal_ratio))) {
    state.set_weight(to, weight, at_new);
  } else {
    state.set_weight(from.pair, old, at_old);
  }
}

}  // namespace

void draw_pairs(State& state, const Tile& tile, Draws& draws) {
  // Listing the due pairs first needs no branch, and lets the visits prefetch their rows.
  constexpr Index kBatch = 512;
  vectorised([&] {
    std::array<Index, kBatch> due{};
    for (Index k = tile.begin; k < tile.end;) {
      Index n_due = 0;
      for (; k < tile.end && n_due < kBatch; ++k) {
        const Pair& pair = (*state.pairs)[k];
        due[n_due] = k;
        n_due += ((state.sweep + pair.i) & (pair.period - 1)) == 0 ? 1 : 0;
      }
      draw_due_pairs(state, tile, std::span(due).first(n_due), draws);
    }
  });
}

void slide_edges(State& state, const Tile& tile, Draws& draws) {
  vectorised([&] {
    const Node first = tile.first.begin + state.sweep % kSlidePeriod;
    for (Node i = first; i < tile.first.end; i += kSlidePeriod) slide_edge(state, tile, i, draws);
  });
}

}  // namespace fiedler::sampler
