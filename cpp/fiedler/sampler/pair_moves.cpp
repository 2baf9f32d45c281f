#include "fiedler/sampler/pair_moves.hpp"

namespace fiedler::sampler {
namespace {

using Projections = std::array<double, 2>;

// Another task may be changing the degree of a neighbour outside the tile, so its tries are those
// from the beginning of the step. This is the only difference from a serial sweep.
FIEDLER_INLINE int tries_of_pair(const State& state, const Tile& tile, Index k) {
  return state.common_tries((*state.pairs)[k].i, (*state.pairs)[k].j, [&](Node m) {
    return tile.holds(m) ? state.tries[m] : state.tries_before_step[m];
  });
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

// Gibbs steps for a few pairs, with the same result as if they were made one after another. All
// conditional distributions are computed first, which lets the processor overlap them. One that an
// earlier step of the batch has made stale is computed again.
class Batch {
 public:
  static constexpr Index kSize = 8;

  Batch(State& state, const Tile& tile, Draws& draws) : state_(state), tile_(tile), draws_(draws) {}

  FIEDLER_INLINE void add(Index k) {
    Visit& visit = visits_[size_++];
    visit.pair = k;
    visit.n_tries = tries_of_pair(state_, tile_, k);
    visit.evidence = evidence_of(state_, k, visit.projections);
  }

  FIEDLER_INLINE void draw() {
    const std::span<Visit> visits = std::span(visits_).first(std::exchange(size_, 0));
    for (Visit& visit : visits) {
      const Pair& pair = (*state_.pairs)[visit.pair];
      visit.masses.evaluate(visit.evidence, state_.pair_prior.log_odds(pair, visit.n_tries),
                            state_.grid);
    }
    for (Visit& visit : visits)
      visit.masses.refine(visit.evidence, state_.grid, state_.prior, state_.grid_shift);
    for (Visit& visit : visits) visit.masses.normalise();

    ++number_;
    has_new_degrees_ = false;
    for (Visit& visit : visits) {
      const bool is_present = state_.weights[visit.pair] != 0;
      if (is_stale(visit)) compute_again(visit);
      commit(visit, is_present);
    }
  }

 private:
  struct Visit {
    PairMasses masses;
    PairEvidence evidence{};
    Projections projections{};
    Index pair = 0;
    int n_tries = 0;
  };

  // Nodes that agree modulo this number share an entry, which only costs a needless computation.
  static constexpr Index kStamps = 1024;

  FIEDLER_INLINE bool is_stale(const Visit& visit) const {
    const Pair& pair = (*state_.pairs)[visit.pair];
    return changed_in_[pair.i & (kStamps - 1)] == number_ ||
           changed_in_[pair.j & (kStamps - 1)] == number_ || is_dominant(state_, visit.pair) ||
           (has_new_degrees_ && visit.n_tries > 0 &&
            visit.n_tries != tries_of_pair(state_, tile_, visit.pair));
  }

  FIEDLER_INLINE void compute_again(Visit& visit) {
    const Index k = visit.pair;
    if (is_dominant(state_, k)) {
      // The sums without such an edge would be lost in the rounding of a difference.
      set_weight(k, 0, {});
      state_.rebuild((*state_.pairs)[k].i);
      state_.rebuild((*state_.pairs)[k].j);
    }
    visit.masses = masses_given(state_, k, evidence_of(state_, k, visit.projections),
                                tries_of_pair(state_, tile_, k));
  }

  FIEDLER_INLINE void commit(const Visit& visit, bool was_present) {
    const Index k = visit.pair;
    const Pair& pair = (*state_.pairs)[k];
    const auto scales = static_cast<float>(state_.nodes[pair.i].scale * state_.nodes[pair.j].scale);
    const auto n_sweeps = static_cast<float>(pair.period);
    state_.tally.pairs[k].probability += n_sweeps * visit.masses.probability();
    state_.tally.pairs[k].weight += n_sweeps * visit.masses.mean() * scales;
    const float weight = visit.masses.draw(was_present, static_cast<float>(draws_.uniform()));
    if (weight != state_.weights[k]) set_weight(k, weight, visit.projections);
  }

  FIEDLER_INLINE void set_weight(Index k, float weight, const Projections& projections) {
    const Pair& pair = (*state_.pairs)[k];
    has_new_degrees_ |= weight == 0 || state_.weights[k] == 0;
    changed_in_[pair.i & (kStamps - 1)] = changed_in_[pair.j & (kStamps - 1)] = number_;
    state_.set_weight(k, weight, projections);
  }

  std::array<Visit, kSize> visits_{};
  State& state_;
  const Tile tile_;
  Draws& draws_;
  Index size_ = 0;
  std::array<std::uint16_t, kStamps> changed_in_{};  // the last batch that changed each node
  std::uint16_t number_ = 0;
  bool has_new_degrees_ = false;
};

std::vector<std::int32_t> due_pairs(const State& state, const Tile& tile) {
  std::vector<std::int32_t> due(tile.end - tile.begin);
  Index count = 0;
  for (Index k = tile.begin; k < tile.end; ++k) {
    const Pair& pair = (*state.pairs)[k];
    due[count] = static_cast<std::int32_t>(k);
    count += ((state.sweep + pair.i) & (pair.period - 1)) == 0 ? 1 : 0;
  }
  due.resize(count);
  return due;
}

FIEDLER_INLINE void prefetch_node(const State& state, Node node) {
  state.sums.prefetch(node);
  prefetch<1>(&state.nodes[node]);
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
  const int old_tries = tries_of_pair(state, tile, from.pair);
  const int new_tries = tries_of_pair(state, tile, to);
  const PairMasses moved = masses_given(state, to, evidence_of(state, to, at_new), new_tries);
  const float gain =
      moved.log_odds() - masses_given(state, from.pair, staying, old_tries).log_odds();
  const float weight = moved.draw_present(static_cast<float>(draws.uniform()));
  if (weight != 0 && draws.accepts(gain + std::log(proposal_ratio))) {
    state.set_weight(to, weight, at_new);
  } else {
    state.set_weight(from.pair, old, at_old);
  }
}

}  // namespace

void draw_pairs(State& state, const Tile& tile, Draws& draws) {
  // The list is cut into equal runs, and a batch takes one pair from each run. The pairs of a batch
  // then seldom share a node, and each run still reads the memory in order.
  const std::vector<std::int32_t> due = due_pairs(state, tile);
  const Index run = (std::ssize(due) + Batch::kSize - 1) / Batch::kSize;
  vectorised([&] {
    Batch batch(state, tile, draws);
    for (Index step = 0; step < run; ++step) {
      for (Index place = step; place < std::ssize(due); place += run) {
        batch.add(due[place]);
        if (state.model->correlations.is_dense() || place + 1 == std::ssize(due)) continue;
        const Pair& next = (*state.pairs)[due[place + 1]];
        prefetch_node(state, next.j);
        if (next.i != (*state.pairs)[due[place]].i) prefetch_node(state, next.i);
      }
      batch.draw();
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
