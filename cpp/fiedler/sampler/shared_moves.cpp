#include "fiedler/sampler/shared_moves.hpp"

#include <numbers>

namespace fiedler::sampler {
namespace {

template <class Term>
FIEDLER_INLINE double sum_over_nodes(std::span<const Survey> surveys, const Term& term) {
  constexpr Index kRun = 32;  // vectors; longer sums in single precision would lose digits
  double total = 0;
  for (const Survey& survey : surveys) {
    for (Index first = 0; first < std::ssize(survey.alphas); first += kRun) {
      Lanes run{};
      const Index last = std::min(first + kRun, std::ssize(survey.alphas));
      for (Index k = first; k < last; ++k) run += term(survey.alphas[k]).lanes;
      total += sum(run);
    }
  }
  return total;
}

// Moves the common α with all αᵢ, and then alone. Returns the growth of the αᵢ.
FIEDLER_INLINE double draw_common_alpha(State& state, std::span<const Survey> surveys,
                                        Draws& draws) {
  const auto prior_gain = [&](double x) {
    return -x * (std::log(state.alpha) - kAlphaCentre + x / 2) / square(kAlphaDeviation);
  };
  const double growth = draws.slice_growth(kAlphaWidth, [&](double x, double exact_growth) {
    const auto g = static_cast<float>(exact_growth);
    return prior_gain(x) + sum_over_nodes(surveys, [g](const AlphaTerms& terms) {
             const Lanes ratio = 1 + g * terms.share;
             return Pack<float>{terms.count * log(ratio) + g * (terms.gain / ratio - terms.loss)};
           });
  });
  state.alpha += state.alpha * growth;

  const auto floor =
      static_cast<float>(kTailFreedom * square(2 * state.model->hyperprior.scale_deviation));
  state.alpha *= 1 + draws.slice_growth(kAlphaWidth, [&](double x, double /*growth*/) {
    const auto step = static_cast<float>(x);
    const double logs = sum_over_nodes(surveys, [&](const AlphaTerms& terms) {
      const Lanes from = terms.log_ratio;
      const Lanes to = from - step;
      return Pack<float>{terms.is_used * log((floor + from * from) / (floor + to * to))};
    });
    return prior_gain(x) + (kTailFreedom + 1) / 2 * logs;
  });
  return growth;
}

}  // namespace

void survey_block(State& state, const Tile& inner, double n_samples, Draws& draws, Survey& survey) {
  const auto [begin, end] = inner.first;
  survey.edges = EdgeCounts(state.model->levels.sizes.size());
  survey.alphas.resize((end - begin + kLanes - 1) / kLanes);
  // No edge changes during the survey, so the degrees in other blocks can be read.
  const auto tries_at = [&state](Node m) { return state.tries[m]; };
  for (Node i = begin; i < end; ++i) {
    NodeState& node = state.nodes[i];
    node.count = n_samples * state.model->seen[i] / 4;

    AlphaTerms& terms = survey.alphas[(i - begin) / kLanes];
    const int lane = (i - begin) % kLanes;
    const double share = node.alpha / node.diagonal;
    terms.count[lane] = static_cast<float>(node.count);
    terms.share[lane] = static_cast<float>(share);
    terms.gain[lane] = static_cast<float>(node.count * share * node.square / node.diagonal);
    terms.loss[lane] = static_cast<float>(node.count * node.alpha * square(node.scale));
    terms.log_ratio[lane] = std::log(static_cast<float>(node.alpha / state.alpha));
    terms.is_used[lane] = 1;

    const auto degree = static_cast<double>(node.links.size());
    survey.edges.tries += degree * (degree - 1) / 2 * tries_at(i);
    for (const auto [j, k] : node.links) {
      if (j < i) continue;
      state.pair_prior.count_edge((*state.pairs)[k], state.common_tries(i, j, tries_at),
                                  state.weights[k], survey.edges, draws);
    }
  }
}

double draw_shared(State& state, std::span<const Survey> surveys, Draws& draws) {
  EdgeCounts counts(state.model->levels.sizes.size());
  for (const Survey& survey : surveys) counts += survey.edges;
  double growth = 0;
  // An empty start says nothing about the prior.
  if (state.sweep > 0 || counts.by_level.sum() > 0) {
    draw_prior(*state.model, counts, state.prior, draws);
    growth = vectorised([&] { return draw_common_alpha(state, surveys, draws); });
  }
  state.tally.trust += state.prior.trust;
  state.pair_prior = PairPrior(*state.model, state.prior);
  // The shifts are evenly spread, also over the sweeps in which a pair of any period is visited.
  const double shift = state.random.uniform(0) + state.sweep * (std::numbers::sqrt2 - 1);
  state.grid_shift = static_cast<float>(shift - std::floor(shift));
  state.grid = grid_of(state.prior, state.grid_shift);
  return growth;
}

}  // namespace fiedler::sampler
