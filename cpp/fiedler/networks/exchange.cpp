#include "fiedler/networks/exchange.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fiedler/networks/bound.hpp"
#include "fiedler/runtime/run.hpp"

namespace fiedler {
namespace {

constexpr Index kChosenPerAdded = 5;  // the greedy start refits whenever it has grown by a fifth
constexpr double kLeastGain = 0.003;  // a round that raises λ₂ by a smaller part counts as idle
// The scores get noisier the longer the search has been idle. The noise acts on the first half of
// every round, which the second half can undo. In each fifth idle round it acts on both halves, so
// that the search can leave a local optimum.
constexpr double kUsualSpread = 0.1;
constexpr double kSpreadPerIdleRound = 0.25;
constexpr int kNoisyRoundInterval = 5;
constexpr int kRoundsPerPatience = 8;
constexpr double kGreedyProgress = 0.3;  // the part of the work that the greedy start takes

}  // namespace

Spectrum exchange_edges(Design& design, LaplacianSolver& solver, const Proposer& propose,
                        double bound, const ExchangeEffort& effort, const Random& random) {
  std::uint64_t n_streams = 0;
  const auto next_stream = [&] { return random.stream(n_streams++); };
  LowModel model(effort.n_modes, effort.n_probes);
  const auto refit = [&] { model.fit(design.choice.graph, design.present, solver, next_stream()); };
  const auto add = [&](Index count, double spread) {
    if (propose) propose(design, model.spectrum(), count, next_stream());
    model.add_edges(design.choice, design.present, count, {next_stream(), spread});
    refit();
  };
  const auto remove = [&](Index count, double spread) {
    model.remove_edges(design.choice, design.present, count, {next_stream(), spread});
    refit();
  };

  const Index budget = design.choice.budget;
  refit();
  while (design.n_chosen() < budget) {
    add(std::min(budget - design.n_chosen(), 1 + design.n_chosen() / kChosenPerAdded),
        kUsualSpread);
    report_progress(kGreedyProgress * design.n_chosen() / budget);
  }

  Design best = design;
  Spectrum best_spectrum = model.spectrum();
  const int most_rounds = kRoundsPerPatience * effort.patience;
  for (int round = 0, idle = 0; round < most_rounds && idle < effort.patience; ++round) {
    const double record = best_spectrum.values[0];
    if (is_near_bound(record, bound)) break;
    // The model ignores how two edges interact outside its eigenvectors. A round therefore moves
    // only about √budget edges, of which few are close to each other.
    const double size = std::sqrt(budget) * (1 - next_stream().uniform(0));
    const double first_spread = kUsualSpread + kSpreadPerIdleRound * idle;
    const double second_spread =
        (idle + 1) % kNoisyRoundInterval == 0 ? first_spread : kUsualSpread;
    // Adding first lets a bridge be replaced. Removing first lets an edge move a short way.
    if (round % 2 == 0) {
      add(std::ceil(size), first_spread);
      remove(design.n_chosen() - budget, second_spread);
    } else {
      remove(std::ceil(size / 2), first_spread);
      add(budget - design.n_chosen(), second_spread);
    }
    const double value = model.spectrum().values[0];
    idle = value > (1 + kLeastGain) * record ? 0 : idle + 1;
    if (value > record && design.n_chosen() == budget) {
      best = design;
      best_spectrum = model.spectrum();
    }
    report_progress(std::lerp(kGreedyProgress, 1.0, (round + 1.0) / most_rounds));
  }
  design = std::move(best);
  return best_spectrum;
}

}  // namespace fiedler
